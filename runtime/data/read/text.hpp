#pragma once

#include <string>
#include <string_view>

namespace forestl::data {

constexpr bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

/// Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
constexpr bool is_blank(char byte) {
  return byte == ' ' || byte == '\t' || byte == '\0' || byte == '\x1A';
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes `prefix` from `text`, if it is there.
constexpr bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string lower_case(std::string_view text);

/// Whether `word` is, in any case, one of `words`, which are in lower case with spaces between.
bool is_among(std::string_view word, std::string_view words);

/// Whether an accent follows its letter as a character of its own, as macOS writes them.
bool has_separate_accents(std::string_view text);

bool is_utf8(std::string_view bytes);
/// Reads each byte that is not part of a UTF-8 character as Windows-1252.
std::string to_utf8(std::string_view bytes);

/// A piece of a file for a message: in backticks, short, and without control characters.
std::string excerpt(std::string_view bytes);

}  // namespace forestl::data
