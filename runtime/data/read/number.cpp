#include "runtime/data/read/number.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "runtime/data/read/text.hpp"

namespace forestl::data {
namespace {

std::optional<double> parse_boolean(std::string_view text) {
  // Most files that have Booleans have these, in every row.
  if (is_among(text, "true")) return 1;
  if (is_among(text, "false")) return 0;
  if (is_among(text, "wahr vrai verdadero verdadeiro vero waar sant prawda ИСТИНА")) return 1;
  if (is_among(text, "falsch faux falso onwaar falskt fałsz faŁsz ЛОЖЬ")) return 0;
  return std::nullopt;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

/// `text` without the marks between its thousands, if it has some and all are in their place.
std::optional<std::string> ungrouped(std::string_view text, char decimal) {
  std::string plain(take_digits(text));
  if (plain.empty() || plain.size() > 3 || plain.front() == '0') return std::nullopt;
  // A lone 0xA0 is the no-break space of Windows-1252.
  for (const std::string_view mark :
       {decimal == '.' ? "," : ".", " ", "'", "’", "\u00A0", "\u202F", "\u2009", "\xA0"}) {
    if (!text.starts_with(mark)) continue;
    while (take(text, mark)) {
      const std::string_view group = take_digits(text);
      if (group.size() != 3) return std::nullopt;
      plain += group;
    }
    if (text.find_first_of("eE") != std::string_view::npos) return std::nullopt;
    return plain += text;
  }
  return std::nullopt;
}

std::optional<double> parse_magnitude(std::string_view text, char decimal) {
  double value = 0;
  if (text.starts_with('-')) return std::nullopt;
  if (parse_plain_number(text, decimal, value)) return value;
  if (is_among(text, "inf infinity ∞")) return std::numeric_limits<double>::infinity();
  const std::optional<std::string> plain = ungrouped(text, decimal);
  if (plain && parse_plain_number(*plain, decimal, value)) return value;
  return std::nullopt;
}

}  // namespace

[[gnu::flatten]] bool parse_plain_number(std::string_view text, char decimal, double& value) {
  const char* const end = text.data() + text.size();
  const fast_float::parse_options options(fast_float::chars_format::general, decimal);
  const auto [stop, error] = fast_float::from_chars_advanced(text.data(), end, value, options);
  // Newer versions call 1e-400 out of range, but give the 0 that it rounds to all the same.
  return stop == end && error != std::errc::invalid_argument && std::isfinite(value);
}

std::optional<double> parse_number(std::string_view text, char decimal) {
  text = trim(text);
  if (text.empty()) return std::nullopt;
  if (!is_digit(text.back())) {
    if (const std::optional<double> truth = parse_boolean(text)) return truth;
  }
  const bool negative = take(text, "-") || take(text, "−");
  if (!negative) take(text, "+");
  const std::optional<double> magnitude = parse_magnitude(text, decimal);
  return magnitude && negative ? -*magnitude : magnitude;
}

std::optional<char> evident_decimal(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) return std::nullopt;
  const bool point = parse_number(text, '.').has_value();
  if (point == parse_number(text, ',').has_value()) return std::nullopt;
  return point ? '.' : ',';
}

void append_number(std::string& text, double value) {
  if (std::isnan(value)) {
    text += "NaN";
    return;
  }
  std::array<char, 32> digits{};
  // Whole numbers are written out, since 1e+05 is a poor way to count.
  const bool whole = value != 0 && std::abs(value) < 0x1p63 &&
                     static_cast<double>(static_cast<std::int64_t>(value)) == value;
  const std::to_chars_result written =
      whole ? std::to_chars(digits.begin(), digits.end(), static_cast<std::int64_t>(value))
            : std::to_chars(digits.begin(), digits.end(), value);
  text.append(digits.data(), written.ptr);
}

}  // namespace forestl::data
