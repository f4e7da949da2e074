#include "compiler/ir/search.hpp"

#include <fmt/format.h>

#include "grammar/diagnostic.hpp"

namespace forestl::ir {

void Template::check_instances(double count) const {
  if (count <= limits::kDomainSize) return;
  throw Error(fmt::format("`{}` is past the limit of {} instances", name, limits::kDomainSize),
              "give its parameters smaller domains, or coarser ones with `by`");
}

}  // namespace forestl::ir
