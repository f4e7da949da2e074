#include "runtime/data/csv/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "grammar/limits.hpp"
#include "runtime/text_table.hpp"

namespace forestl::data::csv {
namespace {

using Outcome = Splitter::Outcome;

constexpr std::size_t kMostPeeked = 10'000;
constexpr auto kMostBytesAhead = static_cast<std::size_t>(2 * limits::kLineBytes);

/// In a column of text, `Total` may be a value like any other, except perhaps in the last row.
bool is_closing_total(const Record& row, std::string_view rest) {
  return rest.find_first_not_of("\r\n") == std::string_view::npos &&
         is_among(row[0].text, "total totals");
}

}  // namespace

Table::Table(Context& context, Input input, const ReadOptions& options)
    : context_(context), options_(options), buffer_(context, std::move(input), options.encoding) {
  for (;; buffer_.fill()) {
    read_ahead();
    const bool hurry = buffer_.pending.size() > kMostBytesAhead;
    if (auto found = find_layout(name(), buffer_.pending, buffer_.at_end(), hurry, options)) {
      layout_ = std::move(*found);
      break;
    }
  }
  if (const std::string& encoding = buffer_.overruling_encoding(); !encoding.empty()) {
    context_.note(fmt::format("{} has no effect, as the first bytes of {} mark it as {}",
                              options.spell("encoding", options.encoding), name(), encoding));
  }
  for (const std::string& note : layout_.notes) context_.note(note);
  splitter_ = Splitter(layout_.separator);
  while (splitter_.line() < layout_.first_row) {
    if (split()) continue;
    if (buffer_.at_end()) break;
    buffer_.fill();
  }
}

/// Takes enough rows to judge the columns by, but never waits for them.
void Table::read_ahead() {
  constexpr std::size_t kEnoughBytes = std::size_t{256} << 10U;
  constexpr std::ptrdiff_t kEnoughLines = 20;
  const std::string_view& text = buffer_.pending;
  std::ptrdiff_t lines = 0;
  for (std::size_t seen = 0; !buffer_.at_end() && buffer_.input().ready(); buffer_.fill()) {
    lines += std::ranges::count_if(text.substr(seen),
                                   [](char byte) { return byte == '\n' || byte == '\r'; });
    seen = text.size();
    if (seen > kMostBytesAhead || (seen >= kEnoughBytes && lines >= kEnoughLines)) break;
  }
}

bool Table::split() {
  const Outcome outcome = splitter_.split(buffer_.pending, buffer_.at_end(), record_);
  if (outcome == Outcome::Record) return true;
  if (outcome == Outcome::OutOfText) return false;
  throw error_at(name(), splitter_.line(), outcome);
}

const Record* Table::next() {
  for (;;) {
    if (split()) {
      const RowKind kind = layout_.kind_of(record_);
      if (kind == RowKind::Data) {
        if (doubtful_line_ != 0) note_empty_row();
        if (layout_.starts_with_text && is_closing_total(record_, buffer_.pending)) {
          context_.note(fmt::format("{}: line {} is read as data, though it may be a summary: {}",
                                    name(), record_.line(), excerpt(record_.text())));
        }
        return &record_;
      }
      pass_over(kind);
    } else if (buffer_.at_end()) {
      return nullptr;
    } else {
      buffer_.fill();
    }
  }
}

void Table::note_empty_row() {
  context_.note(fmt::format(
      "{}: empty rows, the first at line {}, are no steps; write NA in a cell to keep one", name(),
      std::exchange(doubtful_line_, 0)));
  noted_empty_row_ = true;
}

void Table::pass_over(RowKind kind) {
  if (kind == RowKind::Empty) {
    const bool has_cells = record_.size() == layout_.names.size();
    if (has_cells && !noted_empty_row_ && doubtful_line_ == 0) doubtful_line_ = record_.line();
  } else if (kind == RowKind::Totals) {
    context_.note(fmt::format("{}: line {} is read as a summary, not as data: {}", name(),
                              record_.line(), excerpt(record_.text())));
  } else if (kind == RowKind::Header) {
    throw error_at(name(), record_.line(), "the header is repeated",
                   "if logs were joined here, keep each in a file of its own");
  } else if (kind == RowKind::Ragged) {
    const bool split_number = layout_.separator == ',' && record_.size() > layout_.names.size();
    const std::string message =
        fmt::format("the row has {}, but the table has {}: {}", counted(record_.size(), "cell"),
                    counted(layout_.least_cells, "column"), excerpt(record_.text()));
    throw error_at(
        name(), record_.line(), message,
        fmt::format("{}; if the table is misread, give {} or {}",
                    split_number ? "a cell with a comma in it needs quotes"
                                 : "each row needs a cell for each column",
                    options_.spell("separator", "CHARACTER"), options_.spell("header", "LINE")));
  }
}

std::vector<Record> Table::peek() const {
  std::vector<Record> rows;
  Splitter splitter = splitter_;
  std::string_view text = buffer_.pending;
  Record record;
  while (rows.size() < kMostPeeked &&
         splitter.split(text, buffer_.at_end(), record) == Outcome::Record) {
    if (layout_.kind_of(record) == RowKind::Data) rows.push_back(record);
  }
  return rows;
}

bool Table::peeks_no_further(const std::vector<Record>& rows) const {
  return buffer_.at_end() || rows.size() == kMostPeeked || buffer_.pending.size() > kMostBytesAhead;
}

}  // namespace forestl::data::csv
