#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "compiler/ir/elimination.hpp"
#include "compiler/lower/semiring.hpp"
#include "compiler/lower/trial.hpp"

namespace forestl::lower {

/// The tables of bucket elimination, for one step of a controller. A small table is straight-line
/// code without memory or branches, which suits vectors of traces. A large one is a nest of loops
/// that stores its message, and its entries if they are all in one row.
class Tables {
 public:
  static constexpr std::int64_t kMostUnrolled = 16;

  struct Outcome {
    Bounded allowed;  ///< Out of `ir::Controller::full_freedom`, if it was asked for.
    Bounded is_dead_end;
  };

  struct Row {
    Best sum;
    std::vector<Bounded> ties_so_far;  ///< After each value of the control.
  };

  Tables(Builder& code, Trials& trials, const ir::Controller& controller,
         std::span<const ir::Factor> factors, std::vector<ir::Bucket> buckets,
         std::vector<std::vector<double>> members, std::span<const std::optional<Value>> proposal,
         bool counts);

  /// Lowers every table. What follows may be used after it.
  Outcome eliminate();

  const std::vector<ir::Bucket>& buckets() const { return buckets_; }
  std::span<const double> members(std::size_t control) const { return members_[control]; }
  /// Whether counts are exact, and the buckets in the reverse of the declared order.
  bool is_numbered() const { return is_numbered_; }
  bool is_unrolled(std::size_t bucket) const { return tables_[bucket].is_unrolled; }
  /// Whether nothing tells the values of its control apart.
  bool is_free(std::size_t bucket) const;
  /// Of an unrolled table; its last neighbour changes fastest.
  std::span<const Row> rows(std::size_t bucket) const { return tables_[bucket].rows; }

  /// Sets a control to its member at an Int `index`, for the two functions that follow.
  void set(std::size_t control, Value index, Value member);
  /// An entry without its `allowed`, and the sum of a row, of a table that is not unrolled.
  Best entry(std::size_t bucket);
  Best row_sum(std::size_t bucket) const;

 private:
  struct Table {
    bool is_unrolled = false;
    std::vector<Row> rows;       ///< If it is unrolled, or has only one.
    std::vector<Value> columns;  ///< In memory, if a loop writes or reads them.
    std::vector<Value> entries;  ///< In memory, if the pick would otherwise try the causes again.
  };

  bool is_proposed(std::size_t control) const { return !proposal_.empty() && proposal_[control]; }
  void unroll(std::size_t bucket);
  void loop(std::size_t bucket);
  Best sum_in_loop(std::size_t bucket);
  void each_row(std::span<const std::size_t> controls, bool unrolled, const Builder::Block& body);
  Best with_factors(Best best, std::span<const std::size_t> factors, bool unrolled);
  Best entry(std::size_t bucket, bool unrolled);
  Best row_sum(std::size_t bucket, bool unrolled) const;
  std::size_t row_number(std::span<const std::size_t> controls) const;
  Value row_index(std::span<const std::size_t> controls) const;
  std::vector<Value> columns_for(const Best& best, std::span<Bounded* const> numbers,
                                 std::int64_t size);
  void allocate(std::size_t bucket);
  void store(std::size_t bucket, Value row, Best sum);
  std::vector<Bounded*> read_by_pick(std::size_t bucket, Best& entry) const;
  void allocate_entries(std::size_t bucket);
  void store_numbers(std::span<const Value> columns, Value index,
                     std::span<Bounded* const> numbers);
  void load_numbers(std::span<const Value> columns, Value index,
                    std::span<Bounded* const> numbers) const;
  Outcome conclude(const Best& fixed);

  Builder& code_;
  Trials& trials_;
  const ir::Controller& controller_;
  std::span<const ir::Factor> factors_;
  std::vector<ir::Bucket> buckets_;
  std::vector<std::vector<double>> members_;
  std::span<const std::optional<Value>> proposal_;
  bool counts_;
  bool is_numbered_;
  double cause_cost_;  ///< More than that of changing every control.
  Type stored_;        ///< In `Table::columns`.
  Semiring semiring_;
  std::vector<Table> tables_;
  std::int64_t stored_entries_ = 0;

  // The entry at hand: each control's value, and its place in unrolled code or else in a loop.
  std::vector<Bounded> values_;
  std::vector<std::size_t> numbers_;
  std::vector<Value> indices_;
  /// What unrolled code has found of a factor, by the `row_number` of its controls.
  std::map<std::pair<std::size_t, std::size_t>, Bounded> verdicts_;
};

}  // namespace forestl::lower
