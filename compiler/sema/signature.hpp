#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/sema/type.hpp"
#include "compiler/sema/value.hpp"
#include "grammar/source.hpp"

namespace forestl::sema {

class Arguments;

struct Parameter {
  enum class Takes : std::uint8_t {
    One,
    Many,       ///< All the positional arguments that are left.
    NamedOnly,  ///< A search setting, which help does not list one by one.
  };

  std::string name;
  Type type;
  std::optional<Value> fallback;  ///< Absent for a required parameter.
  Takes takes = Takes::One;
};

/// The fallback of a parameter that may be left out and then has no value.
inline const std::optional<Value> kOptional{std::in_place};

/// A built-in, as far as the compiler needs to know it.
struct Signature {
  std::string name;
  std::string help;
  std::vector<Parameter> parameters;
  Type result = kNothing;
  /// Whether the result is a dataset with the signals of the system or dataset that was passed.
  bool keeps_signals = false;
  /// For a built-in that needs no runtime and has no effect; others go to the evaluator's host.
  Value (*fold)(Arguments&) = nullptr;
  /// In place of `result`, where that depends on the arguments.
  Type (*infer)(std::string_view name, std::span<const Type> arguments) = nullptr;
};

/// An argument as it was written; a positional one has no name.
struct Label {
  std::string_view name;
  Span span;
};

/// The position in `parameters` of each argument. Throws `Error` for an argument too many, unknown
/// or repeated, and for one that is missing.
std::vector<std::size_t> bind(std::string_view callee, std::span<const Parameter> parameters,
                              std::span<const Label> arguments);

/// "count(data: dataset, formula: formula) -> int".
std::string usage(const Signature& signature);

}  // namespace forestl::sema
