#pragma once

#include <span>
#include <string>

#include "compiler/ir/system.hpp"
#include "compiler/sema/terms.hpp"
#include "compiler/sema/typed.hpp"

namespace forestl::sema {

/// An item of a system with its expressions evaluated.
struct SystemLine {
  const Item& item;
  Value domain;
  Value value;
};

/// Throws `Error` for what only the values show: an empty range, a text outside its set, an
/// initial value that reads what is not drawn yet.
ir::System build_system(Terms& terms, const std::string& name, std::span<const SystemLine> lines);

}  // namespace forestl::sema
