#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "runtime/data/read/text.hpp"

namespace forestl::data {

/// What stands between two separators, without the blanks and the quotes around it.
struct Cell {
  std::string_view text;
  bool quoted = false;

  static Cell of(std::string_view raw) {
    if (!raw.empty() && raw.front() > '"' && raw.back() > '"') return {raw};
    raw = trim(raw);
    if (raw.size() < 2 || raw.front() != '"' || raw.back() != '"') return {raw};
    return {raw.substr(1, raw.size() - 2), true};
  }
};

enum class Content : std::uint8_t { Missing, Number, Clock, Word };

/// Booleans count as numbers. `markers` are the user's own for a missing cell.
Content classify(Cell cell, std::span<const std::string> markers = {});

/// The text that a cell stands for, in UTF-8.
std::string text_of(Cell cell);
/// Likewise for a cell of the header, where even quoted blanks mean nothing.
std::string name_of(Cell cell);

/// The cell that `text_of` reads back as `text`. Where a spreadsheet would see a formula in it, or
/// we would see anything but text, it starts with an apostrophe, as it would be typed there.
std::string text_cell(std::string_view text);

}  // namespace forestl::data
