#include "compiler/sema/next_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "compiler/sema/wording.hpp"

namespace forestl::sema {

std::string next_name(std::string_view state) {
  return fmt::format("next {}", state);
}

void NextValues::define(std::string_view state, ir::NodeId value, const Span& span) {
  equations_.emplace(terms_.graph.signal(next_name(state)), Equation{value, span});
}

ir::NodeId NextValues::resolve(ir::NodeId root) {
  std::vector<ir::NodeId> path{root};
  std::unordered_set<ir::NodeId> entered{root};
  while (!resolved_.contains(root)) {
    const ir::NodeId id = path.back();
    const std::span<const ir::NodeId> parts = operands(id);
    const auto open =
        std::ranges::find_if(parts, [&](ir::NodeId part) { return !resolved_.contains(part); });
    if (open == parts.end()) {
      resolved_.emplace(id, equations_.contains(id) ? resolved_.at(parts.front())
                                                    : terms_.rebuild(id, resolved_));
      path.pop_back();
    } else if (entered.insert(*open).second) {
      path.push_back(*open);
    } else {
      throw circle({std::ranges::find(path, *open), path.end()});
    }
  }
  return resolved_.at(root);
}

std::span<const ir::NodeId> NextValues::operands(ir::NodeId id) const {
  const auto found = equations_.find(id);
  if (found == equations_.end()) return terms_.graph[id].operands();
  return {&found->second.value, 1};
}

Error NextValues::circle(std::span<const ir::NodeId> path) const {
  std::vector<std::string> names;
  Span span;
  for (const ir::NodeId id : path) {
    const auto found = equations_.find(id);
    if (found == equations_.end()) continue;
    names.push_back(fmt::format("`{}`", terms_.graph[id].name));
    span = found->second.span;
  }
  FORESTL_ASSERT(!names.empty());
  const std::string last = names.back();
  names.pop_back();
  return Error(fmt::format("{} depends on itself{}", last,
                           names.empty() ? "" : ", through " + abridged(names)),
               "to end the circle, read the old value of a state, without `next`", span);
}

}  // namespace forestl::sema
