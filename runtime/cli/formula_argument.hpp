#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/context.hpp"

namespace forestl::cli {

inline constexpr const char* kIdlePeriod = "--period has no effect, as the formula has no duration";

/// A formula on the command line, which may also be the bare name of a column.
class FormulaArgument {
 public:
  /// `name` is what messages call it.
  FormulaArgument(std::string text, std::string name);

  /// The names to look for in a header.
  const std::vector<std::string>& expected() const { return signals_; }

  /// Throws `Error` unless it has the syntax of a formula.
  void require_syntax() const;

  /// The text of the formula that it is on these `columns`. Throws `Error` for its syntax, with a
  /// hint if a column's name in it lacks backticks.
  std::string on(Context& context, std::span<const std::string> columns) const;

 private:
  std::string text_;
  std::string name_;
  std::vector<std::string> signals_;
  std::optional<Diagnostic> syntax_fault_;
};

}  // namespace forestl::cli
