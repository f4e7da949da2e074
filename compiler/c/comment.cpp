#include "compiler/c/comment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

namespace forestl::c {
namespace {

/// The length of the character at the start of `text`, or 0 if a compiler might object to it.
std::size_t harmless_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  const std::size_t length = lead < 0xE0 ? 2 : 3;
  if (lead < 0xC2 || lead >= 0xF0 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1)) {
    if (byte >> 6U != 2) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  const bool valid = code >= (length == 2 ? 0xA0 : 0x800) && (code < 0xD800 || code > 0xDFFF);
  const bool steers_layout = code == 0x61C || (code >= 0x2000 && code <= 0x206F);
  return valid && !steers_layout ? length : 0;
}

std::string escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    // A backslash before a space may end up at the end of a line.
    const bool may_splice = text == "\\" || text.starts_with("\\ ");
    const std::size_t length = may_splice ? 0 : harmless_length(text);
    if (length == 0) {
      result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
    } else {
      result += text.substr(0, length);
    }
    if (text.starts_with("*/") || text.starts_with("/*") || text.starts_with("??")) result += '\\';
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width) {
  const std::string safe = escaped(text);
  std::vector<std::string> lines;
  std::string_view rest = safe;
  while (rest.size() > width) {
    std::size_t space = rest.rfind(' ', width);
    if (space == std::string_view::npos) space = rest.find(' ');
    if (space == std::string_view::npos) break;
    lines.emplace_back(rest.substr(0, space));
    rest.remove_prefix(space + 1);
  }
  lines.emplace_back(rest);
  return lines;
}

}  // namespace

std::string comment(std::string_view text, std::string_view indent) {
  std::string result;
  for (const std::string& line : wrapped(text, kPageWidth - indent.size() - 6)) {
    result += fmt::format("{}{} {}", result.empty() ? "" : "\n",
                          std::string(indent) + (result.empty() ? "/*" : " *"), line);
  }
  return result + " */\n";
}

std::string banner(std::span<const std::string> paragraphs) {
  std::string result = "/*\n";
  for (const std::string& paragraph : paragraphs) {
    if (&paragraph != paragraphs.data()) result += " *\n";
    const bool quoted = paragraph.starts_with(' ');
    const std::string_view margin = quoted ? " *     " : " * ";
    for (const std::string& line :
         wrapped(std::string_view(paragraph).substr(quoted ? 1 : 0), kPageWidth - margin.size())) {
      result += fmt::format("{}{}\n", margin, line);
    }
  }
  return result + " */\n";
}

}  // namespace forestl::c
