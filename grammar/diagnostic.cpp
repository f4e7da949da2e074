#include "grammar/diagnostic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "grammar/unicode.hpp"

namespace forestl {
namespace {

/// Bytes of a long line that are shown on either side of a fault.
constexpr std::size_t kExcerptReach = 100;

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

std::size_t characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

/// One character for each, so that carets stay aligned.
std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const Character next = take_character(text);
    result += is_printable(next.code) ? next.bytes : " ";
  }
  return result;
}

/// The line that follows `before`. A line ends in LF, CR or both.
std::size_t line_number(std::string_view before) {
  std::size_t line = 1;
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (before[i] == '\n' || (before[i] == '\r' && !before.substr(i).starts_with("\r\n"))) ++line;
  }
  return line;
}

std::string excerpt(const Span& span, std::string_view hint) {
  const std::string_view text = span.source->text;
  const std::size_t begin = std::min<std::size_t>(span.begin, text.size());
  const std::string_view before = text.substr(0, begin);
  std::size_t first = before.find_last_of("\r\n") + 1;
  if (first == 0 && before.starts_with("\xEF\xBB\xBF")) first = 3;
  std::size_t last = std::min(text.find_first_of("\r\n", begin), text.size());
  const std::string line = std::to_string(line_number(before));
  const std::size_t column = characters(before.substr(first)) + 1;

  if (begin - first > kExcerptReach) first = begin - kExcerptReach;
  while (first < begin && continues_character(text[first])) ++first;
  last = std::min(last, begin + kExcerptReach);
  while (last < text.size() && continues_character(text[last])) ++last;
  const std::size_t end = std::clamp<std::size_t>(span.end, begin, last);

  const std::string margin(line.size() + 1, ' ');
  const std::string indent(characters(before.substr(first)), ' ');
  const std::string carets(std::max<std::size_t>(1, characters(text.substr(begin, end - begin))),
                           '^');
  return fmt::format("{}--> {}:{}:{}\n {} | {}\n{} | {}{}{}{}\n", margin, span.source->name, line,
                     column, line, printable(text.substr(first, last - first)), margin, indent,
                     carets, hint.empty() ? "" : " ", hint);
}

/// Insertions, deletions, substitutions and swaps of neighbours; case is free.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i])) ==
           std::tolower(static_cast<unsigned char>(to[j]));
  };
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> old(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  for (std::size_t j = 0; j <= to.size(); ++j) old[j] = j;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(i - 1, j - 1) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1)) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
    std::swap(older, old);
    std::swap(old, row);
  }
  return old[to.size()];
}

}  // namespace

Error::Error(std::string message, std::string hint, Span span)
    : diagnostics_{{std::move(message), std::move(hint), std::move(span)}} {}

Error::Error(std::vector<Diagnostic> diagnostics) : diagnostics_(std::move(diagnostics)) {}

void Error::place_at(const Span& span) {
  for (Diagnostic& diagnostic : diagnostics_) {
    if (!diagnostic.span) diagnostic.span = span;
  }
}

std::string render(const Diagnostic& diagnostic, std::string_view severity) {
  std::string text = fmt::format("{}: {}\n", severity, diagnostic.message);
  if (diagnostic.span) {
    text += excerpt(diagnostic.span, diagnostic.hint);
  } else if (!diagnostic.hint.empty()) {
    text += fmt::format("  hint: {}\n", diagnostic.hint);
  }
  return escape_controls(text);
}

std::string place_of(const Span& span) {
  const std::string_view text = span.source->text;
  return fmt::format("{}:{}", span.source->name, line_number(text.substr(0, span.begin)));
}

std::string render(const Error& error) {
  std::string text;
  for (const Diagnostic& diagnostic : error.diagnostics()) {
    if (!text.empty()) text += '\n';
    text += render(diagnostic);
  }
  return text;
}

std::optional<std::string> closest_name(std::string_view name,
                                        std::span<const std::string> candidates) {
  constexpr std::size_t kLongestName = 100;
  if (name.size() > kLongestName) return std::nullopt;
  std::optional<std::string> closest;
  std::size_t least = name.size() / 3 + 1;
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() > 2 * kLongestName) continue;
    if (const std::size_t distance = edit_distance(name, candidate); distance < least) {
      least = distance;
      closest = candidate;
    }
  }
  return closest;
}

}  // namespace forestl
