#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/mining/logs/sample.hpp"
#include "runtime/mining/problem.hpp"

namespace forestl::mining::logs {

/// What an atom compares with a constant: a signal or its change, or the size of either.
struct Quantity {
  const data::Column* column = nullptr;
  std::int64_t lag = 0;  ///< Unless 0, the change over this many steps.
  bool magnitude = false;

  double at(Sample::Row row) const;
  ir::NodeId node(ir::Graph& graph) const;
};

/// Atoms on one quantity, each of which implies the one before. The number that hold at a step,
/// its level, tells all their verdicts, so one histogram of levels scores every threshold.
struct Ladder {
  using Level = std::uint8_t;
  static constexpr std::size_t kLevels = 64;

  Quantity quantity;
  ir::Op op = ir::Op::Greater;  ///< Or `Less`; or `Equal`, with a single constant.
  std::vector<double> constants;
  /// Whether the opposite comparison holds just where an atom fails: not so for NaN, or a sample
  /// that equals a constant.
  bool reversible = false;
  std::vector<Level> levels;  ///< One for each row of the sample.

  /// Holds where the level is above `rung`, or if `reversed`, where it is not.
  ir::NodeId atom(ir::Graph& graph, Level rung, bool reversed) const;
};

/// The ladders of one column, without any that is the same at every step. For any thread.
std::vector<Ladder> make_ladders(const data::Column& column, const Problem& problem,
                                 std::span<const std::int64_t> rates, const Sample& sample);

/// The `domain` that the settings give `signal`, if any.
const ir::SearchSettings::Domain* find_domain(const ir::SearchSettings& settings,
                                              std::string_view signal);

/// Whether a threshold fits between two samples. Differences that are equal on paper, such as
/// 0.3 - 0.2 and 0.2 - 0.1, are not apart.
bool are_apart(double low, double high);

/// `threshold`, made whole if `signal` is, so that it reads `n > 2` and not `n > 2.5`.
double plain_threshold(const ir::Signal& signal, ir::Op op, double threshold);

}  // namespace forestl::mining::logs
