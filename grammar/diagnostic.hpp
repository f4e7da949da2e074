#pragma once

#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/source.hpp"

namespace forestl {

/// One fault, in the user's terms. Faults in data files have no span: the message names the line.
struct Diagnostic {
  std::string message;
  std::string hint;
  Span span;
};

/// Takes what is legal, but may well not mean what its author thinks.
using Warn = std::function<void(const Diagnostic&)>;

/// Faults in the user's script, data or call. Any other exception is a fault of ours.
class Error : public std::exception {
 public:
  explicit Error(std::string message, std::string hint = {}, Span span = {});
  explicit Error(std::vector<Diagnostic> diagnostics);

  const char* what() const noexcept override { return diagnostics_.front().message.c_str(); }
  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

  /// Gives `span` to the faults that have no place yet.
  void place_at(const Span& span);

 private:
  std::vector<Diagnostic> diagnostics_;
};

/// The message, then file, line and column, the source line, a caret and the hint.
std::string render(const Diagnostic& diagnostic, std::string_view severity = "error");
std::string render(const Error& error);

/// "plant.stl:12".
std::string place_of(const Span& span);

/// The candidate that `name` most likely misspells.
std::optional<std::string> closest_name(std::string_view name,
                                        std::span<const std::string> candidates);

}  // namespace forestl
