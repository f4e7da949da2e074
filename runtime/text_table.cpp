#include "runtime/text_table.hpp"

#include <algorithm>

#include "grammar/unicode.hpp"

namespace forestl {

TextTable::TextTable(std::vector<Column> columns) : columns_(std::move(columns)) {
  std::vector<std::string> headings;
  for (const Column& column : columns_) headings.push_back(column.heading);
  add(std::move(headings));
}

void TextTable::add(std::vector<std::string> row) {
  row.resize(columns_.size());
  for (std::string& cell : row) {
    std::ranges::replace_if(cell, [](char byte) { return byte == '\n' || byte == '\t'; }, ' ');
    cell = escape_controls(cell);
  }
  rows_.push_back(std::move(row));
}

std::string TextTable::text() const {
  std::vector<std::size_t> widths(columns_.size());
  for (const std::vector<std::string>& row : rows_) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(row[i]));
    }
  }
  std::string text;
  for (const std::vector<std::string>& row : rows_) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - display_width(row[i]), ' ');
      line += (columns_[i].align == Align::Left ? row[i] + padding : padding + row[i]) + "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += (&row == rows_.data() ? "" : "\n") + line;
  }
  return text;
}

std::string counted(std::int64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace forestl
