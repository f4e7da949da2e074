#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/ir/system.hpp"
#include "compiler/sema/budget.hpp"
#include "compiler/sema/terms.hpp"
#include "compiler/sema/typed.hpp"

namespace forestl::sema {

/// What a line gives to one signal, or the value of a line that names none.
struct Assignment {
  std::string name;
  Span span;  ///< Of the name.
  Value value;
  bool is_element = false;
};

/// An item of a system with its expressions evaluated, and its arrays unrolled.
struct SystemLine {
  const Item& item;
  std::vector<Assignment> assignments;
  Value domain;
};

/// Throws `Error` for what only the values show: an empty range, a text outside its set, an
/// initial value that reads what is not drawn yet, an element without exactly one equation.
ir::System build_system(Terms& terms, Budget& budget, const Definition& definition,
                        std::span<const SystemLine> lines);

Error too_many_elements(const Span& span);

}  // namespace forestl::sema
