#include "runtime/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grammar/unicode.hpp"

namespace forestl::report {

std::string printable(std::string_view text, bool utf8) {
  std::string result;
  while (!text.empty()) {
    const Character next = take_character(text);
    result += is_printable(next.code) && (utf8 || next.code < 0x80) ? next.bytes : "?";
  }
  return result;
}

std::string clip(std::string_view text, std::size_t width, bool utf8) {
  std::string whole = printable(text, utf8);
  if (display_width(whole) <= width) return whole;
  const std::string_view ellipsis = utf8 ? "…" : "...";
  std::string result;
  std::string_view rest = whole;
  for (std::size_t used = display_width(ellipsis);;) {
    const Character next = take_character(rest);
    used += display_width(next.bytes);
    if (used > width) return result.append(ellipsis);
    result += next.bytes;
  }
}

std::string escape(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    switch (c) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      case '\'': result += "&#39;"; break;
      default: result += c;
    }
  }
  return result;
}

std::string without_backticks(std::string text) {
  std::erase(text, '`');
  return text;
}

std::string grouped(std::int64_t number) {
  std::string digits = std::to_string(number);
  for (auto end = std::ssize(digits) - 3; end > (number < 0 ? 1 : 0); end -= 3) {
    digits.insert(digits.begin() + end, ',');
  }
  return digits;
}

std::string rounded(double number) {
  const bool whole_digits = std::fabs(number) >= 1e3 && std::fabs(number) < 1e8;
  return whole_digits ? fmt::format("{:.0f}", number) : fmt::format("{:.4g}", number);
}

std::string percent(double share) {
  if (share <= 0 || share >= 1) return share <= 0 ? "0%" : "100%";
  return share < 0.001 ? "<0.1%" : fmt::format("{:.1f}%", std::min(share * 100, 99.9));
}

}  // namespace forestl::report
