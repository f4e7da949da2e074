#include "runtime/data/read/text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grammar/unicode.hpp"

namespace forestl::data {
namespace {

char lower(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

/// The length of the UTF-8 character that `bytes` start with, or 0.
std::size_t character_length(std::string_view bytes) {
  if (static_cast<unsigned char>(bytes.front()) < 0x80) return 1;
  const auto [taken, code] = take_character(bytes);
  const bool unused = (code >= 0xD800 && code <= 0xDFFF) || code > 0x10FFFF;
  return code == 0 || unused ? 0 : taken.size();
}

void append_windows_1252(std::string& text, unsigned char byte) {
  // From 0xA0 on, the code page agrees with Unicode.
  constexpr std::u16string_view kFrom0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(kFrom0x80.size() == 32);
  const unsigned code = byte < 0xA0 ? kFrom0x80[byte - 0x80U] : byte;
  if (code < 0x800) {
    text += static_cast<char>(0xC0U | (code >> 6U));
  } else {
    text += static_cast<char>(0xE0U | (code >> 12U));
    text += static_cast<char>(0x80U | ((code >> 6U) & 0x3FU));
  }
  text += static_cast<char>(0x80U | (code & 0x3FU));
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower);
  return result;
}

bool is_among(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const std::size_t length = std::min(words.find(' '), words.size());
    if (std::ranges::equal(word, words.substr(0, length), {}, lower)) return true;
    words.remove_prefix(std::min(length + 1, words.size()));
  }
  return false;
}

bool has_separate_accents(std::string_view text) {
  // U+0300 to U+033F, which are all that European letters come apart into.
  return text.find('\xCC') != std::string_view::npos;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
  return true;
}

std::string to_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    if (length == 0) append_windows_1252(text, static_cast<unsigned char>(bytes.front()));
    text += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string excerpt(std::string_view bytes) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = 0;
  while (length < std::min(bytes.size(), kLongest)) {
    length += std::max<std::size_t>(character_length(bytes.substr(length)), 1);
  }
  std::string text = to_utf8(bytes.substr(0, length));
  std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  return fmt::format("`{}{}`", text, length < bytes.size() ? "..." : "");
}

}  // namespace forestl::data
