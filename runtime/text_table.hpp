#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace forestl {

/// Rows of text in aligned columns, under a line of headings.
class TextTable {
 public:
  enum class Align : std::uint8_t { Right, Left };

  struct Column {
    std::string heading;
    Align align = Align::Right;
  };

  explicit TextTable(std::vector<Column> columns);

  /// A row may be shorter than the headings. A cell is kept to one line of plain text.
  void add(std::vector<std::string> row);

  /// With no space at the end of a line, and no newline after the last.
  std::string text() const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;
};

/// "1 trace", "20 traces".
std::string counted(std::int64_t count, const std::string& noun);

}  // namespace forestl
