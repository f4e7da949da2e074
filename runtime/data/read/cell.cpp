#include "runtime/data/read/cell.hpp"

#include <algorithm>

#include "runtime/data/read/clock.hpp"
#include "runtime/data/read/number.hpp"

namespace forestl::data {
namespace {

/// Looks past the apostrophes that `text` has already, so that adding one can be undone.
bool needs_apostrophe(std::string_view text) {
  while (take(text, "'")) continue;
  if (text.empty() || trim(text) != text || is_among(text.substr(0, 4), "sep=")) return true;
  const auto starts = [&](std::string_view sign) { return text.starts_with(sign); };
  return std::ranges::any_of(std::initializer_list<std::string_view>{"=", "+", "-", "@", "\r", "\n",
                                                                     "＝", "＋", "－", "＠"},
                             starts) ||
         classify({text}) != Content::Word;
}

bool is_bare(char byte) {
  return is_digit(byte) || byte == '_' || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z');
}

}  // namespace

Content classify(Cell cell, std::span<const std::string> markers) {
  const std::string_view text = trim(cell.text);
  if (text.empty() || is_among(text, "na nan -nan #n/a") ||
      std::ranges::find(markers, text) != markers.end()) {
    return Content::Missing;
  }
  if (parse_number(text, '.') || parse_number(text, ',')) return Content::Number;
  if (parse_clock(text, DateOrder::DayFirst) || parse_clock(text, DateOrder::MonthFirst)) {
    return Content::Clock;
  }
  return Content::Word;
}

std::string text_of(Cell cell) {
  if (!cell.quoted) return to_utf8(cell.text);
  std::string text;
  for (std::string_view rest = cell.text; !rest.empty();) {
    text += rest.front();
    if (!take(rest, "\"\"")) rest.remove_prefix(1);
  }
  if (text.starts_with('\'') && needs_apostrophe(text)) text.erase(0, 1);
  return to_utf8(text);
}

std::string name_of(Cell cell) {
  if (!cell.text.starts_with('\'')) cell.text = trim(cell.text);
  return text_of(cell);
}

std::string text_cell(std::string_view text) {
  const bool guarded = needs_apostrophe(text);
  if (!guarded && std::ranges::all_of(text, is_bare)) return std::string(text);
  std::string cell = guarded ? "\"'" : "\"";
  for (const char byte : text) cell.append(byte == '"' ? 2 : 1, byte);
  return cell + '"';
}

}  // namespace forestl::data
