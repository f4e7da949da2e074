#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "grammar/diagnostic.hpp"
#include "runtime/data/csv/cell.hpp"

namespace forestl::data::csv {

/// The separator of a table with one column.
inline constexpr char kNoSeparator = '\n';

/// One line cut into cells, or several where a quoted cell has line breaks. Only where the cells
/// start is worked out ahead, so a cell that nobody asks for costs next to nothing.
class Record {
 public:
  std::size_t size() const { return size_; }
  /// With its blanks and quotes. Empty if the record ends before it.
  std::string_view raw(std::size_t i) const {
    if (i >= size_) return {};
    return {text_.data() + starts_[i], starts_[i + 1] - starts_[i] - 1};
  }
  Cell operator[](std::size_t i) const { return Cell::of(raw(i)); }
  /// The size without the empty cells at the end.
  std::size_t filled() const;

  std::string_view text() const { return text_; }
  std::int64_t line() const { return line_; }
  bool starts_like_comment() const { return text_.starts_with('#') || text_.starts_with('%'); }

 private:
  friend class Splitter;

  std::string_view text_;
  std::vector<std::uint32_t> starts_;
  std::size_t size_ = 0;
  std::int64_t line_ = 0;
};

/// Cuts text into records, with any line end, and counts the lines.
class Splitter {
 public:
  enum class Outcome : std::uint8_t { Record, OutOfText, StrayQuote, TooLong, TooWide };

  explicit Splitter(char separator = kNoSeparator) : separator_(separator) {}

  char separator() const { return separator_; }
  /// The number of the line that comes next.
  std::int64_t line() const { return line_; }

  /// Moves the first record from `text` to `record`. Unless `text` is `final`, a record needs its
  /// line end.
  Outcome split(std::string_view& text, bool final, Record& record);

 private:
  Outcome finish(std::string_view& text, std::size_t end, std::size_t cells, Record& record);

  char separator_;
  std::int64_t line_ = 1;
  bool after_return_ = false;  ///< A record ends at its CR, without waiting for a possible LF.
};

/// An error about `line` of `file`.
Error error_at(std::string_view file, std::int64_t line, std::string_view message,
               std::string hint);
/// The error for an outcome of splitting that is a fault.
Error error_at(std::string_view file, std::int64_t line, Splitter::Outcome fault);

}  // namespace forestl::data::csv
