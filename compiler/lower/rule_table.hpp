#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "compiler/ir/signal.hpp"
#include "compiler/lower/builder.hpp"

namespace forestl::lower {

/// Controls that are decided together. Their combinations are numbered like digits. Each has a
/// slot, and the slots of all groups lie end to end.
struct ControlGroup {
  std::vector<std::size_t> controls;
  std::size_t first = 0;
  std::size_t combinations = 1;
  /// For one control of many values, which rules only bound. It then has just two slots, for the
  /// number of its highest allowed value, and for minus that of its lowest. So a step takes no time
  /// for each value.
  bool is_interval = false;

  std::size_t slots() const { return is_interval ? 2 : combinations; }
};

/// Freedom is multiplied within each pair of groups, and the mean of these blocks is taken. A
/// longer product would be ruled by its rarest steps.
inline std::size_t count_blocks(std::span<const ControlGroup> groups) {
  return (groups.size() + 1) / 2;
}

/// A controller as data, so that one compilation runs candidates of any shape. Each rule forbids
/// some combinations of one group where some linear forms of features are above their thresholds.
class RuleTable {
 public:
  struct Form {
    std::vector<std::pair<std::size_t, double>> terms;  ///< A feature and its coefficient.
    double threshold = 0;
  };
  /// A combination that a rule forbids, and what it adds to the rule's first form.
  using Entry = std::pair<std::size_t, double>;

  /// Where the further forms hold, a slot of an interval is at most `offset`, plus `gain` times
  /// what the first form lacks to its threshold.
  struct Bound {
    std::size_t slot = 0;
    double gain = 0;
    double offset = 0;
  };

  void add(std::span<const Form> forms, std::span<const Entry> entries,
           std::optional<Bound> bound = {});

  const std::int64_t* counts() const { return counts_.data(); }
  const double* numbers() const { return numbers_.data(); }

 private:
  void add(std::span<const Entry> pairs);

  std::vector<std::int64_t> counts_{0};
  std::vector<double> numbers_;
};

struct TableDecision {
  std::vector<Value> controls;
  Value freedom;   ///< The share that is allowed, as `count_blocks` says.
  Value dead_end;  ///< The number of a group in which nothing is allowed, or -1.
};

/// What one step gives the code of a `RuleTable`.
struct TableInputs {
  Value counts;
  Value numbers;
  std::span<const Value> features;
  std::span<const std::optional<Value>> proposal;
  /// For each control, in [0, 1): how far along the best combinations the choice lies.
  std::span<const Value> fractions;
  /// A Bool. If it holds, they name one of all combinations, which stands if it is among the best.
  Value insists;
};

/// Decides as a controller with the random fallback would, but for each group apart.
TableDecision decide_by_table(Builder& code, std::span<const ir::Signal> controls,
                              std::span<const ControlGroup> groups, const TableInputs& inputs);

}  // namespace forestl::lower
