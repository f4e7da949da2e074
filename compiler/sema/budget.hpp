#pragma once

#include <cstdint>

#include "compiler/sema/value.hpp"

namespace forestl::sema {

/// Bounds the work of a statement whose text does not: a comprehension, an array, a table.
struct Budget {
  /// These throw `Error` past `limits::kRepeatedParts`.
  void spend(std::size_t parts);
  /// For work that is bounded by the size of the script, unless something repeats it.
  void spend_if_repeated(std::size_t parts) { spend(is_repeating ? parts : 0); }
  /// For one pass over the parts of `value`.
  void spend_if_repeated(const Value& value);

  std::int64_t spent = 0;
  bool is_repeating = false;
};

}  // namespace forestl::sema
