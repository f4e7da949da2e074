#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

/// Names and values come from users' files, so they may hold any bytes and have any length.
namespace forestl::report {

/// Valid UTF-8, or ASCII, with a `?` for each control character and whatever else does not fit.
std::string printable(std::string_view text, bool utf8 = true);

/// `printable(text)` in at most `width` columns, ending in an ellipsis if it had to be cut.
std::string clip(std::string_view text, std::size_t width, bool utf8 = true);

/// `printable(text)` for an element or a quoted attribute of HTML or XML.
std::string escape(std::string_view text);

/// For the name of a system, which messages put in backticks and headings do not.
std::string without_backticks(std::string text);

/// "12,345".
std::string grouped(std::int64_t number);

/// "1 step", "12,345 steps".
template <std::integral Number>
std::string counted(Number number, std::string_view noun) {
  return grouped(static_cast<std::int64_t>(number))
      .append(" ")
      .append(noun)
      .append(number == 1 ? "" : "s");
}

/// A few significant digits, for an axis.
std::string rounded(double number);

/// A share as "12.5%". Only all is "100%", and only none is "0%".
std::string percent(double share);

}  // namespace forestl::report
