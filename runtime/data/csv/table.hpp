#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "runtime/data/csv/layout.hpp"
#include "runtime/data/csv/text_buffer.hpp"

namespace forestl::data::csv {

/// The rows of data in one input, as cells: titles, comments and empty rows are passed over.
class Table {
 public:
  /// Reads up to the first row. `options` must outlive the table.
  Table(Context& context, Input input, const ReadOptions& options);

  const std::string& name() const { return buffer_.input().name(); }
  const Layout& layout() const { return layout_; }
  TextBuffer& buffer() { return buffer_; }

  /// Null at the end. The row lasts until the next call. Throws `Error` for a malformed one.
  const Record* next();
  /// The rows that come next, as far as they have arrived and are sound, and up to a limit. They
  /// last until the buffer is filled.
  std::vector<Record> peek() const;
  /// Whether filling the buffer could not add to the `rows` that `peek` gave.
  bool peeks_no_further(const std::vector<Record>& rows) const;

 private:
  void read_ahead();
  bool split();
  void note_empty_row();
  void pass_over(RowKind kind);

  Context& context_;
  const ReadOptions& options_;
  TextBuffer buffer_;
  Layout layout_;
  Splitter splitter_;
  Record record_;
  std::int64_t doubtful_line_ = 0;  ///< An empty row that may have been meant as missing cells.
  bool noted_empty_row_ = false;
};

}  // namespace forestl::data::csv
