#pragma once

#include <fmt/format.h>

#include "compiler/ir/print.hpp"
#include "runtime/context.hpp"

namespace forestl {

/// Says what a search tries, and why it keeps or drops it. A node among `parts` is shown as its
/// formula. Nothing is formatted unless someone listens. For the main thread.
template <class... Parts>
void verbose(const Context& context, std::string_view format, const Parts&... parts) {
  [[maybe_unused]] const auto shown = [&]<class Part>(const Part& part) {
    if constexpr (std::is_same_v<Part, ir::NodeId>) {
      return ir::print(context.graph, part);
    } else {
      return part;
    }
  };
  if (context.show_search) context.show_search(fmt::format(fmt::runtime(format), shown(parts)...));
}

}  // namespace forestl
