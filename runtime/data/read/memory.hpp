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
};

/// Columns of equal length in memory, as rows.
class MemorySource final : public RowSource {
 public:
  MemorySource(std::string name, std::vector<MemoryColumn> columns)
      : name_(std::move(name)),
        columns_(std::move(columns)),
        header_{.units = std::vector<std::string>(columns_.size())} {
    for (const auto& [column, numbers, texts] : columns_) {
      FORESTL_ASSERT(rows_ == 0 || rows_ == numbers.size() + texts.size());
      rows_ = numbers.size() + texts.size();
      header_.names.push_back(column);
      header_.contents.push_back(texts.empty() ? Content::Number : Content::Word);
    }
  }

  const std::string& name() const override { return name_; }
  const Header& header() const override { return header_; }
  std::size_t expected_rows() override { return rows_; }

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
    std::ranges::transform(columns_, cells, [&](const MemoryColumn& column) {
      return column.texts.empty() ? TypedCell{column.numbers[row]}
                                  : TypedCell{0, column.texts[row]};
    });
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
