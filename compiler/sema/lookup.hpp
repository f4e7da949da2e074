#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/sema/terms.hpp"

/// Indexing. A table under a signal is unrolled into a chain of `if`, which ends in NaN.
namespace forestl::sema {

struct LookupSite {
  std::string table;  ///< As it was written.
  Span span;
  std::vector<std::int64_t> indices;
};

/// Throws `Error` unless `list` has such an element. A negative index counts from the end.
Value element_at(const List& list, const Value& index);

/// The element at each step. A table of lists gives a list of lookups.
Value look_up(Terms& terms, const List& table, const Term& index, const Span& table_span,
              const Span& span);

/// Whether `node` is what a lookup gives outside its table: NaN, or empty text.
bool is_outside_table(const ir::Node& node);

/// A value of a system's equations, and the formula under which it is used.
struct Use {
  ir::NodeId value;
  ir::NodeId condition;
};

/// A check for each lookup in `uses`. It fails only at a step that needs the element: not in an arm
/// of an `if` that is not taken, nor on the right of a connective that its left side decides.
std::vector<ir::Check> check_lookups(Terms& terms, std::span<const Use> uses);

}  // namespace forestl::sema
