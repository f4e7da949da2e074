#include "grammar/unicode.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>

namespace forestl {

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
  const auto within = [code](char32_t first, char32_t last) {
    return code >= first && code <= last;
  };
  return within(0x20, 0x10FFFF) && !within(0x7F, 0x9F) && !within(0x202A, 0x202E) &&
         !within(0x2066, 0x2069) && !within(0xD800, 0xDFFF) && !within(0xFFFE, 0xFFFF);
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
