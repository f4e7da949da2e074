#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/data/csv/schema.hpp"
#include "runtime/data/csv/table.hpp"
#include "runtime/data/csv/time_axis.hpp"

namespace forestl::data {

/// One step of one trace.
struct Row {
  std::size_t trace = 0;  ///< Traces are numbered as they first appear.
  std::int64_t line = 0;
  std::span<const double> samples;       ///< One for each selected column.
  std::span<const std::size_t> missing;  ///< Which of `samples` had no cell.
  double time = 0;                       ///< In seconds; NaN if it is missing or not followed.
};

/// Reads a file or a stream a row at a time, in memory that depends only on its columns and
/// traces. `load`, `eval` and `mine` all read through it, so they see the same values.
class RowReader {
 public:
  /// Reads the header, and studies the rows that have arrived with it.
  RowReader(Context& context, const csv::Input& input, ReadOptions options);

  const std::string& name() const { return table_.name(); }
  const ReadOptions& options() const { return options_; }
  csv::Schema& schema() { return schema_; }
  csv::Table& table() { return table_; }

  /// A `Stream` throws for a bad cell, and follows the time only if something asks for it. A
  /// `Dataset` does not know yet what will be used: a bad cell becomes the fault of its field.
  enum class Use : std::uint8_t { Stream, Dataset };

  /// Chooses the fields that each row has samples of; no other cell is looked at, but for the trace
  /// and the time. Called once, before the first row.
  void select(std::vector<std::size_t> fields, Use use);

  /// Null at the end. The row lasts until the next call. Throws `Error` for a bad one.
  const Row* next();
  std::int64_t rows_read() const { return rows_; }

  const std::string& trace_name(std::size_t trace) const { return trace_names_[trace]; }
  /// The time of the last row as the file has it.
  csv::Cell time_cell() const { return (*record_)[schema_.fields[*schema_.time].cell]; }
  const std::optional<csv::TimeAxis>& time_axis() const { return axis_; }

  /// From the rows that were read.
  csv::Period period() const { return period_of(axis_); }
  /// From the rows that come next. On a stream, this waits for the second row of a trace.
  csv::Period period_ahead();

  /// Follows the time over the first rows even if nothing asks for it, to warn if it runs
  /// backwards. All rows would cost as much again as reading a stream does. Called after `select`.
  void check_order();

  /// Notes what was missing, irregular or guessed in the rows that were read.
  void report();

 private:
  struct Slot {
    csv::Field* field;
    std::int64_t missing = 0;
    std::int64_t first_missing_line = 0;
  };

  /// On a copy of the time's field, so that a bad cell there cannot fail the run.
  struct OrderCheck {
    csv::Field time;
    std::optional<csv::TimeAxis> axis;
  };

  void follow_order();
  void end_order_check();
  void settle_dates(csv::Field& field);
  csv::TimeAxis make_axis(const csv::Field& time);
  csv::Period period_of(const std::optional<csv::TimeAxis>& axis) const;
  csv::Period provisional_period(const csv::TimeAxis& axis) const;
  void enter_trace(csv::Cell name);
  void refuse_doubtful_dates();
  double read(csv::Field& field);
  void reject(csv::Field& field, const Diagnostic& fault);
  void on_missing(std::size_t slot, double& held);
  void report_missing() const;
  void report_cells();
  void report_time() const;

  Context& context_;
  const ReadOptions options_;
  const csv::Input start_;
  csv::Table table_;
  csv::Schema schema_;

  std::vector<Slot> slots_;
  std::vector<csv::Field*> dates_;  ///< That a stream has samples of.
  std::size_t sample_count_ = 0;    ///< The time may have one more slot.
  std::size_t time_slot_ = 0;
  Use use_ = Use::Stream;
  bool needs_time_ = false;
  std::optional<csv::TimeAxis> axis_;
  std::deque<OrderCheck> order_checks_;  ///< One for each way to read the dates.
  std::optional<double> period_ahead_;   ///< Which later rows may belie.

  std::deque<std::string> trace_names_;
  std::unordered_map<std::string_view, std::size_t> trace_numbers_;
  std::vector<double> held_;  ///< The last samples of each trace.
  std::vector<std::size_t> missing_;
  const csv::Record* record_ = nullptr;
  Row row_;
  std::int64_t rows_ = 0;
};

}  // namespace forestl::data
