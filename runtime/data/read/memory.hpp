#pragma once

#include <algorithm>

#include "grammar/assert.hpp"
#include "runtime/data/read/source.hpp"

namespace forestl::data {

/// Numbers, or else texts. The source does not copy them.
struct MemoryColumn {
  std::string name;
  std::span<const double> numbers;
  std::span<const std::string> texts;
  /// If there are any, each row has one: a position in `texts`, or -1 if its cell is missing.
  std::span<const std::int32_t> codes;
  /// Times are seconds since 1970, or texts such as a file would have.
  bool is_clock = false;
  std::string unit;

  std::size_t rows() const { return codes.empty() ? numbers.size() + texts.size() : codes.size(); }

  Content content() const {
    return is_clock ? Content::Clock : numbers.size() == rows() ? Content::Number : Content::Word;
  }

  TypedCell operator[](std::size_t row) const {
    if (codes.empty()) return texts.empty() ? TypedCell{numbers[row]} : TypedCell{0, texts[row]};
    if (codes[row] < 0) return {kNan};
    return {0, texts[static_cast<std::size_t>(codes[row])]};
  }
};

/// Columns of equal length in memory, as rows.
class MemorySource final : public RowSource {
 public:
  MemorySource(std::string name, std::vector<MemoryColumn> columns)
      : name_(std::move(name)), columns_(std::move(columns)) {
    for (const MemoryColumn& column : columns_) {
      FORESTL_ASSERT(rows_ == 0 || rows_ == column.rows());
      rows_ = column.rows();
      header_.header_text += (header_.names.empty() ? "" : ",") + column.name;
      header_.names.push_back(column.name);
      header_.units.push_back(column.unit);
      header_.contents.push_back(column.content());
    }
  }

  const std::string& name() const override { return name_; }
  const Header& header() const override { return header_; }
  std::size_t expected_rows() override { return rows_; }
  std::span<const double> numbers_of(std::size_t cell) const override {
    return columns_[cell].numbers;
  }

  const Record* next() override {
    cells_.resize(columns_.size());
    return next_ < rows_ ? &(record_ = record(next_++, cells_.data())) : nullptr;
  }

  std::vector<Record> peek() override {
    std::vector<Record> rows(std::min(rows_ - next_, kMostPeeked));
    cells_.resize(rows.size() * columns_.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i] = record(next_ + i, &cells_[i * columns_.size()]);
    return rows;
  }

 private:
  static constexpr std::size_t kMostPeeked = 1000;

  Record record(std::size_t row, TypedCell* cells) const {
    for (std::size_t i = 0; i < columns_.size(); ++i) cells[i] = columns_[i][row];
    return {{cells, columns_.size()}, static_cast<std::int64_t>(row + 1)};
  }

  std::string name_;
  std::vector<MemoryColumn> columns_;
  Header header_;
  std::size_t rows_ = 0;
  std::size_t next_ = 0;
  std::vector<TypedCell> cells_;
  Record record_;
};

}  // namespace forestl::data
