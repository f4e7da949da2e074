#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/c/support.hpp"
#include "compiler/lower/deployable.hpp"

namespace forestl::c {

/// What the parts of one deployable program are called in C.
struct Symbols {
  Symbols(const lower::Deployable& deployable, std::string_view name);

  std::string prefixed(std::string_view name) const { return prefix + "_" + std::string(name); }
  /// Whether `field` of `record` holds one of `texts`.
  static bool holds_text(lower::RecordId record, const lower::Field& field);

  const lower::Deployable& unit;
  std::string prefix;
  Support support;
  std::vector<std::vector<std::string>> fields;  ///< By record and field.
  std::vector<std::string> texts;                ///< By number; the first is for any other text.
};

/// The C type of a field or parameter.
std::string_view type_name(lower::Type type);

}  // namespace forestl::c
