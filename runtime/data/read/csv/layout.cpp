#include "runtime/data/read/csv/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "grammar/diagnostic.hpp"
#include "runtime/data/read/csv/header.hpp"
#include "runtime/data/read/number.hpp"
#include "runtime/text_table.hpp"

namespace forestl::data::csv {
namespace {

constexpr std::string_view kSummaries =
    "total totals total: sum summe gesamt count average avg mean mittelwert median min minimum max "
    "maximum std stdev stddev";

/// Excel's `sep=;` on the first line.
std::optional<char> declared_separator(std::string_view text) {
  take(text, "\"");
  if (text.size() < 6 || !is_among(text.substr(0, 4), "sep=")) return std::nullopt;
  if (text.find_first_of("\r\n\"", 4) != 5) return std::nullopt;
  return text[4];
}

std::vector<const Line*> rows_of(const Opening& opening) {
  std::vector<const Line*> rows;
  for (const Line& line : std::span(opening.lines()).subspan(opening.body())) {
    if (!line.comment) rows.push_back(&line);
  }
  return rows;
}

/// The cells with a quote that is neither around them nor doubled, as a wrong separator leaves.
std::size_t torn_cells(const Line& line) {
  std::size_t torn = 0;
  for (std::size_t i = 0; i < line.filled; ++i) {
    std::string_view text = line.record[i].text;
    while (!text.empty() && (text.front() != '"' || text.starts_with("\"\""))) {
      text.remove_prefix(text.front() == '"' ? 2 : 1);
    }
    if (!text.empty()) ++torn;
  }
  return torn;
}

/// How many words a row has, if the opening is a table of several columns. A wrong separator
/// leaves the rows ragged, or cuts them into pieces that are not numbers.
std::optional<double> words_per_row(const Opening& opening) {
  const std::vector<const Line*> rows = rows_of(opening);
  if (rows.empty()) return std::nullopt;
  const Line& header = opening.header() != nullptr ? *opening.header() : *rows.front();
  if (header.record.size() == 1 && !header.record[0].quoted) return std::nullopt;
  double fitting = 0;
  double words = 0;
  bool has_values = false;
  for (const Line* row : rows) {
    if (!header.heads(*row) || row->record.size() < 2) continue;
    ++fitting;
    words += static_cast<double>(row->words);
    has_values |= row->values > 0;
  }
  if (2 * fitting < static_cast<double>(rows.size())) return std::nullopt;
  if (opening.separator() == ' ' && !has_values && !opening.names_expected()) return std::nullopt;
  return words / fitting;
}

Opening choose_opening(std::string_view text, bool final, const ReadOptions& options) {
  if (const auto given = options.separator ? options.separator : declared_separator(text)) {
    return {text, final, *given, options};
  }
  std::optional<Opening> best;
  std::tuple<bool, bool, bool, std::size_t, double> best_cost;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const bool blanks = separator == ' ' && text.find('\t') != std::string_view::npos;
    if (!blanks && text.find(separator) == std::string_view::npos) continue;
    Opening opening(text, final, separator, options);
    const std::optional<double> words = words_per_row(opening);
    if (!words) continue;
    const std::size_t torn =
        torn_cells(opening.header() != nullptr ? *opening.header() : opening.lines()[0]);
    const std::tuple cost(opening.has_fault(), opening.header() == nullptr,
                          !opening.names_expected(), torn, *words);
    if (!best || cost < best_cost) {
      best = std::move(opening);
      best_cost = cost;
    }
  }
  if (best && best->header() != nullptr) return *best;

  // One column, unless the header has several and the rows are at fault.
  Opening single(text, final, kNoSeparator, options);
  if (best && (single.header() == nullptr ||
               single.header()->record.text() == best->lines()[best->body()].record.text())) {
    return *best;
  }
  if (single.header() == nullptr || single.names_expected() || single.header()->record[0].quoted) {
    return single;
  }
  const std::string_view header = single.header()->record.text();
  const std::size_t mark = header.find_first_of("\t;,");
  return mark == std::string_view::npos ? single : Opening(text, final, header[mark], options);
}

/// R writes a name before each row, and none for them in the header. A row that merely has a cell
/// too many must not pass for that, so the names have to be quoted or to count the rows.
bool has_row_names(const Line& header, std::span<const Line* const> rows) {
  std::size_t wider = 0;
  std::size_t quoted = 0;
  std::size_t counting = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i]->filled != header.record.size() + 1) continue;
    const Cell name = rows[i]->record[0];
    ++wider;
    if (name.quoted) ++quoted;
    if (parse_number(name.text, '.') == static_cast<double>(i + 1)) ++counting;
  }
  return 2 * wider > rows.size() && (quoted == wider || (counting == wider && wider > 2));
}

void read_header(const Opening& opening, std::string_view name, const ReadOptions& options,
                 Layout& layout) {
  const Line& header = *opening.header();
  layout.header_line = header.record.line();
  layout.header_text = header.record.text();
  layout.first_row = layout.header_line + 1;
  const std::vector<const Line*> rows = rows_of(opening);
  const std::size_t shift = has_row_names(header, rows) ? 1 : 0;
  if (shift > 0 && !rows.front()->record[0].quoted && options.columns.empty()) {
    layout.notes.push_back(fmt::format(
        "{}: the header is a name short, and the first column is read as the one without; if not, "
        "give {}",
        name, options.spell("columns", "NAMES")));
  }
  layout.names.resize(shift + header.record.size());
  layout.units.resize(layout.names.size());
  for (std::size_t i = 0; i < header.filled; ++i)
    layout.names[shift + i] = name_of(header.record[i]);
  layout.least_cells = shift + header.filled;

  const Line* const first = opening.lines().data();
  if (std::any_of(first, &header, [](const Line& line) { return line.is_data(); })) {
    layout.notes.push_back(fmt::format(
        "{}: line {} is read as the header, and the lines above it as no data; if not, give {}",
        name, layout.header_line, options.spell("header", "LINE")));
  }
  for (const Line& line : std::span(&header + 1, first + opening.body())) {
    if (line.comment || options.first_row) continue;
    layout.first_row = line.record.line() + 1;
    layout.notes.push_back(fmt::format("{}: line {} is read as units, not as data: {}", name,
                                       line.record.line(), excerpt(line.record.text())));
    for (std::size_t i = 0; i < std::min(line.filled, header.record.size()); ++i) {
      layout.units[shift + i] += " " + text_of(line.record[i]);
    }
  }
}

void rename_columns(std::string_view name, const ReadOptions& options, Layout& layout) {
  const std::size_t given = options.columns.size();
  if (given < layout.least_cells || given > layout.names.size()) {
    throw Error(fmt::format("{} has {}, but {} given", name, counted(layout.least_cells, "column"),
                            given == 1 ? "1 name was" : fmt::format("{} names were", given)),
                "name every column, from left to right");
  }
  std::ranges::copy(options.columns, layout.names.begin());
  layout.least_cells = given;
}

}  // namespace

RowKind Layout::examine(const Record& record) const {
  const std::size_t filled = record.filled();
  // Where there is one column, a quoted nothing is how a missing cell differs from an empty line.
  if (filled == 0 && (names.size() > 1 || !record[0].quoted)) return RowKind::Empty;
  if (record.text() == "```") return RowKind::Comment;  // Copied along from a Markdown page.
  const bool fits = record.size() >= least_cells && filled <= names.size();
  if (record.starts_like_comment() && !starts_with_error_cell(record)) {
    const bool like_a_name = record[0].text.size() > 1 && !is_blank(record[0].text[1]);
    if (!(fits && starts_with_text && like_a_name)) return RowKind::Comment;
  }
  if (!starts_with_text && names.size() > 1 && record[0].text.size() > 2 &&
      !is_digit(record[0].text.back()) && is_among(record[0].text, kSummaries)) {
    return RowKind::Totals;
  }
  if (record.text().ends_with(header_text) && header_line > 0 && names.size() > 1 &&
      record.text().size() <= header_text.size() + std::string_view("\uFEFF").size()) {
    return RowKind::Header;
  }
  return fits ? RowKind::Data : RowKind::Ragged;
}

std::optional<Layout> find_layout(std::string_view name, std::string_view text, bool final,
                                  bool hurry, const ReadOptions& options) {
  const Opening opening = choose_opening(text, final, options);
  if (!final && !hurry && !opening.settled()) return std::nullopt;
  if (opening.lines().empty()) {
    opening.report_fault(name);
    throw Error(options.header > 1 ? fmt::format("{} ends before line {}", name, *options.header)
                                   : fmt::format("{} is empty", name),
                "a table has a line of names, and then one line for each step");
  }

  Layout layout;
  layout.separator = opening.separator();
  const std::vector<const Line*> rows = rows_of(opening);
  layout.starts_with_text = std::ranges::none_of(rows, &Line::starts_with_value);
  if (opening.header() != nullptr) {
    read_header(opening, name, options, layout);
  } else if ((options.header == 0 || !options.columns.empty()) && !rows.empty()) {
    layout.names.resize(rows.front()->record.size());
    layout.units.resize(layout.names.size());
    layout.least_cells = rows.front()->filled;
    layout.first_row = rows.front()->record.line();
    layout.names.front() = "column1";  // Without a name, the first would be taken for an index.
  } else {
    throw Error(
        fmt::format("{} has no header: no line above its data names the columns", name),
        fmt::format("name them with {}, number them with {}, or point at the header with {}",
                    options.spell("columns", "NAMES"), options.spell("header", "0"),
                    options.spell("header", "LINE")));
  }
  if (!options.columns.empty()) rename_columns(name, options, layout);
  if (options.first_row && *options.first_row <= layout.header_line) {
    layout.notes.push_back(fmt::format(
        "{} has no effect, as line {} of {} is its header",
        options.spell("first_row", std::to_string(*options.first_row)), layout.header_line, name));
  }
  layout.first_row = std::max(layout.first_row, options.first_row.value_or(0));
  return layout;
}

}  // namespace forestl::data::csv
