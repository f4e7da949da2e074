#include "compiler/c/comment.hpp"

#include <fmt/format.h>

#include <vector>

#include "grammar/unicode.hpp"

namespace forestl::c {
namespace {

/// Whether no compiler would object to the character.
bool is_harmless(char32_t code) {
  const bool steers_layout = code == 0x61C || (code >= 0x2000 && code <= 0x206F);
  const bool only_xml_forbids = code == 0xFFFE || code == 0xFFFF;
  return code <= 0xFFFF && (is_printable(code) || only_xml_forbids) && !steers_layout;
}

std::string escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    // A backslash before a space may end up at the end of a line.
    const bool may_splice = text == "\\" || text.starts_with("\\ ");
    const bool pairs = text.starts_with("*/") || text.starts_with("/*") || text.starts_with("??");
    const Character next = take_character(text);
    if (is_harmless(next.code) && !may_splice) {
      result += next.bytes;
    } else {
      for (const unsigned char byte : next.bytes) result += fmt::format("\\x{:02X}", byte);
    }
    if (pairs) result += '\\';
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
