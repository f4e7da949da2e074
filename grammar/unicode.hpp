#pragma once

#include <cstddef>
#include <string>
#include <string_view>

/// Users' names and texts may hold any bytes, and must not reach a terminal as commands.
namespace forestl {

struct Character {
  std::string_view bytes;
  char32_t code = 0;  ///< 0 for a byte that starts no valid character.
};

/// Removes the first UTF-8 character from `text`, which is not empty.
Character take_character(std::string_view& text);

/// Leaves out control characters, what XML forbids, and the marks that reverse the text around
/// them.
bool is_printable(char32_t code);

/// The columns that `text` takes in a terminal.
std::size_t display_width(std::string_view text);

/// `text` with `\x1b` and the like for each byte that is not printable, but for those in `kept`.
std::string escape_controls(std::string_view text, std::string_view kept = "\n\t");

}  // namespace forestl
