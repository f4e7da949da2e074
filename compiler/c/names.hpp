#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace forestl::c {

/// Whether `name` has only ASCII letters, digits and underscores, and starts with a letter.
bool is_plain_name(std::string_view name);

/// The ASCII letters and digits of `text`, with one underscore for each gap between them.
std::string plain_letters(std::string_view text);

/// Whether C, C++, a compiler or a common system header may give `name` a meaning.
bool is_reserved(std::string_view name);

/// Hands out the distinct, valid identifiers of one scope.
class Scope {
 public:
  /// `taken` are the names that mean something else there.
  explicit Scope(std::set<std::string> taken = {}) : taken_(std::move(taken)) {}

  /// As near to `wish` as is free.
  std::string claim(std::string_view wish);
  /// Wishes that need no change are served first, so that no other name displaces them.
  std::vector<std::string> claim_all(std::span<const std::string> wishes);

 private:
  std::set<std::string> taken_;
  std::map<std::string, int> repeats_;
};

}  // namespace forestl::c
