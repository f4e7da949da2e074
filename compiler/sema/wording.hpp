#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/sema/type.hpp"
#include "grammar/diagnostic.hpp"

/// Phrases that several messages share.
namespace forestl::sema {

std::string joined(std::span<const std::string> parts, std::string_view separator = ", ");

/// The `name` of each of `items`.
template <class Items>
std::vector<std::string> names_of(const Items& items) {
  std::vector<std::string> names;
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

/// The first few of `names`, and how many more there are.
std::string abridged(std::span<const std::string> names);

/// "did you mean `x`?"; else `lead` and the candidates, or without a `lead` nothing.
std::string suggest(std::string_view name, std::span<const std::string> candidates,
                    std::string_view lead = {});

/// For text that a formula looks for in a column that only has `texts`.
Diagnostic absent_text(std::string_view text, std::string_view column, std::string_view owner,
                       std::span<const std::string> texts);

/// "`steps` must be an int, but this is text".
Error wrong_type(std::string_view subject, const Type& wanted, const Type& given, Span span = {});

/// Puts the faults that have no place, or one inside the standard library, at the user's `span`.
void blame(Error& error, const Span& span);

template <class Work>
auto blaming(const Span& span, Work work) {
  try {
    return work();
  } catch (Error& error) {
    blame(error, span);
    throw;
  }
}

}  // namespace forestl::sema
