#include "grammar/unicode.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>

namespace forestl {
namespace {

bool within(char32_t code, char32_t first, char32_t last) {
  return code >= first && code <= last;
}

/// `wcwidth` would make the bytes of the output depend on the locale.
std::size_t width_of(char32_t code) {
  if (within(code, 0x300, 0x36F)) return 0;
  const bool wide = within(code, 0x1100, 0x115F) || within(code, 0x2E80, 0xA4CF) ||
                    within(code, 0xAC00, 0xD7A3) || within(code, 0xF900, 0xFAFF) ||
                    within(code, 0xFF00, 0xFF60) || within(code, 0x1F300, 0x1FAFF) ||
                    within(code, 0x20000, 0x3FFFD);
  return wide ? 2 : 1;
}

}  // namespace

Character take_character(std::string_view& text) {
  static constexpr std::array<char32_t, 5> kLeastCode{0, 0, 0x80, 0x800, 0x10000};
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const auto size = static_cast<std::size_t>(std::countl_one(byte(0)));
  Character result{text.substr(0, 1), size == 0 ? byte(0) : 0U};
  if (size >= 2 && size <= 4 && size <= text.size()) {
    char32_t code = byte(0) & (0x7FU >> size);
    std::size_t i = 1;
    for (; i < size && (byte(i) & 0xC0U) == 0x80U; ++i) code = code << 6U | (byte(i) & 0x3FU);
    if (i == size && code >= kLeastCode.at(size)) result = {text.substr(0, size), code};
  }
  text.remove_prefix(result.bytes.size());
  return result;
}

bool is_printable(char32_t code) {
  return within(code, 0x20, 0x10FFFF) && !within(code, 0x7F, 0x9F) &&
         !within(code, 0x202A, 0x202E) && !within(code, 0x2066, 0x2069) &&
         !within(code, 0xD800, 0xDFFF) && !within(code, 0xFFFE, 0xFFFF);
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) width += width_of(take_character(text).code);
  return width;
}

std::string escape_controls(std::string_view text, std::string_view kept) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const Character next = take_character(text);
    if (is_printable(next.code) || kept.find(next.bytes) != std::string_view::npos) {
      result += next.bytes;
      continue;
    }
    for (const unsigned char byte : next.bytes) result += fmt::format("\\x{:02x}", byte);
  }
  return result;
}

}  // namespace forestl
