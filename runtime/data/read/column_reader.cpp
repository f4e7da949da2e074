#include "runtime/data/read/column_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/signal.hpp"
#include "runtime/data/read/clock.hpp"

namespace forestl::data {
namespace {

bool contains(std::string_view text, char byte) {
  return std::ranges::find(text, byte) != text.end();
}

}  // namespace

ColumnReader::ColumnReader(std::string name, const ReadOptions& options)
    : date_order(options.dates),
      name_(std::move(name)),
      options_(&options),
      decimal_(options.decimal) {
  for (const std::string& marker : options.markers) {
    if (const auto value = parse_number(marker, '.')) numeric_markers_.push_back(*value);
  }
}

void ColumnReader::study(const std::vector<Cell>& cells, Decimals& file) {
  std::size_t numbers = 0;
  std::size_t clocks = 0;
  std::size_t words = 0;
  for (const Cell cell : cells) {
    const Content found = classify(cell, options_->markers);
    if (found == Content::Word) ++words;
    if (found == Content::Number) {
      ++numbers;
      const std::optional<char> mark = evident_decimal(cell.text);
      if (!decimal_) decimal_ = mark;
      if (mark && contains(cell.text, *mark)) (mark == '.' ? file.point : file.comma) = true;
    }
    if (found == Content::Clock) {
      ++clocks;
      if (!date_order) date_order = evident_order(cell.text);
      has_ambiguous_dates_ |= parse_clock(cell.text, DateOrder::DayFirst) !=
                              parse_clock(cell.text, DateOrder::MonthFirst);
    }
  }
  if (numbers + clocks + words == 0) return;
  content = words > numbers + clocks ? Content::Word
            : clocks > numbers       ? Content::Clock
                                     : Content::Number;
}

/// A typed text is taken as it is, unless its column is wanted as numbers or times.
double ColumnReader::read_typed(const TypedCell& cell) {
  if (!cell.text && std::isnan(cell.number)) return read_carefully("");
  if (!cell.text && is_marker(cell.number)) return kNan;
  if (content != Content::Word) return cell.text ? read_carefully(*cell.text) : cell.number;
  std::string buffer;
  const std::string_view text = cell.spelled(buffer);
  return std::ranges::count(options_->markers, text) > 0 ? kNan : code_of(text);
}

double ColumnReader::code_of(std::string_view text) {
  const double code = ir::text_code(text);
  if (keeps_texts) texts.try_emplace(code, text);
  return code;
}

double ColumnReader::read_carefully(std::string_view raw) {
  const Cell cell = Cell::of(raw);
  if (content == Content::Word) return read_text(cell);
  if (cell.text.empty()) return has_events ? 0 : kNan;
  if (content == Content::Missing) {
    content = classify(cell, options_->markers);
    return content == Content::Missing ? kNan : read_carefully(raw);
  }
  const std::vector<std::string>& markers = options_->markers;
  if (std::ranges::find(markers, trim(cell.text)) != markers.end()) return kNan;
  const double value = content == Content::Clock ? read_clock(cell) : read_number(cell);
  return is_marker(value) ? kNan : value;
}

bool ColumnReader::is_marker(double value) const {
  return std::ranges::find(numeric_markers_, value) != numeric_markers_.end();
}

double ColumnReader::read_number(Cell cell) {
  const std::string_view text = cell.text;
  const bool settles = !decimal_ && (contains(text, '.') || contains(text, ','));
  if (numeric_markers_.empty()) plain_decimal_ = decimal_.value_or(kNoDecimal);
  if (double value = 0; !settles && parse_plain_number(text, decimal_.value_or('.'), value)) {
    return value;
  }
  if (settles && classify(cell) == Content::Number) return settle_decimal(text);
  if (const std::optional<double> value = parse_number(text, decimal_.value_or('.'))) {
    const bool grouped = !options_->decimal && contains(text, decimal_ == ',' ? '.' : ',');
    if (grouped && grouped_example_.empty() && !evident_decimal(text)) grouped_example_ = text;
    return *value;
  }
  if (classify(cell) == Content::Missing) return kNan;
  if (const std::optional<char> mark = evident_decimal(text)) {
    throw Error(fmt::format("{} in column {} has a decimal {}, unlike the rest", excerpt(text),
                            excerpt(name_), mark == '.' ? "point" : "comma"),
                fmt::format("use one mark throughout, and if need be name it with {}",
                            options_->spell("decimal", mark == '.' ? "point" : "comma")));
  }
  throw unreadable(cell, "a number");
}

double ColumnReader::settle_decimal(std::string_view text) {
  decimal_ = evident_decimal(text);
  if (!decimal_ && contains(text, '.') && !file_.comma) decimal_ = '.';
  if (!decimal_ && contains(text, ',') && file_.comma && !file_.point) decimal_ = ',';
  if (decimal_) return *parse_number(text, *decimal_);
  throw Error(fmt::format("{} in column {} may have a decimal mark or a thousands mark",
                          excerpt(text), excerpt(name_)),
              fmt::format("name the decimal mark: {} or {}", options_->spell("decimal", "point"),
                          options_->spell("decimal", "comma")));
}

double ColumnReader::read_clock(Cell cell) {
  const std::optional<double> value =
      parse_clock(cell.text, date_order.value_or(DateOrder::DayFirst));
  if (value && date_order) return *value;
  const std::optional<double> other = parse_clock(cell.text, DateOrder::MonthFirst);
  if (!value && (!other || date_order)) {
    if (classify(cell) == Content::Missing) return kNan;
    throw unreadable(cell, "a date or time like the rest");
  }
  if (!other || (!value && !doubt_)) {
    date_order = value ? DateOrder::DayFirst : DateOrder::MonthFirst;
    doubt_.reset();
    return value ? *value : *other;
  }
  const double gap = value ? std::round(*value - *other) : kNan;
  if (gap != 0 && !doubt_) {
    doubt_ = {fmt::format("{} in column {} may have the day or the month first", excerpt(cell.text),
                          excerpt(name_)),
              fmt::format("say which: {} or {}", options_->spell("dates", "dmy"),
                          options_->spell("dates", "mdy"))};
  }
  if (!order_gap_) order_gap_ = gap;
  if (gap != *order_gap_) throw Error(std::vector{*doubt_});
  return *value;
}

double ColumnReader::read_text(Cell cell) {
  const std::string_view text = cell.text;
  const bool usual_marker = text == "NA" || text == "NaN" || text == "nan" || text == "#N/A";
  if ((text.empty() && !has_events) || (usual_marker && !cell.quoted) ||
      std::ranges::find(options_->markers, text) != options_->markers.end()) {
    return kNan;
  }
  const bool verbatim = std::ranges::none_of(
      text, [](unsigned char byte) { return byte == '"' || byte == '\'' || byte >= 0x80; });
  met_windows_text_ |= !verbatim && !is_utf8(text);
  const std::string decoded = verbatim ? std::string() : text_of(cell);
  met_separate_accents_ |= has_separate_accents(decoded);
  return code_of(verbatim ? text : decoded);
}

Error ColumnReader::unreadable(Cell cell, std::string_view wanted) const {
  constexpr std::size_t kLongestMarker = 20;
  const bool may_be_marker =
      cell.text.size() <= kLongestMarker && excerpt(cell.text) == fmt::format("`{}`", cell.text);
  return Error(
      fmt::format("{} in column {} is not {}", excerpt(cell.text), excerpt(name_), wanted),
      fmt::format("if it marks a missing cell, give {}; if the column is text, give {} and compare "
                  "it with text in quotes",
                  options_->spell("na", may_be_marker ? cell.text : "MARKER"),
                  options_->spell("text", name_)));
}

}  // namespace forestl::data
