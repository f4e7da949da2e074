#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace forestl::data {

/// The sample of a cell that is missing or could not be read.
inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// As a decimal mark, a digit never matches, so numbers must do without one.
inline constexpr char kNoDecimal = '0';

/// Reads a finite number as programs write it, and nothing else. This is the inner loop of reading.
bool parse_plain_number(std::string_view text, char decimal, double& value);

/// Also reads numbers as people write them: with a plus or a typographic minus, with digits in
/// groups of three, infinities, and Booleans in the languages that spreadsheets save them in.
std::optional<double> parse_number(std::string_view text, char decimal);

/// The decimal mark, if `text` is a number under only one of the two.
std::optional<char> evident_decimal(std::string_view text);

/// The shortest cell that reads back as `value`.
void append_number(std::string& text, double value);

}  // namespace forestl::data
