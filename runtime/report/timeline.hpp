#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/data/rows.hpp"

/// What terminal plots and figures share: lanes on one time axis, thinned to the room that there
/// is.
namespace forestl::report {

using data::Rows;

struct Lane {
  enum class Kind : std::uint8_t { Curve, Flag, Label, Verdict, Missed, FalseAlarm };

  std::string name;
  Kind kind = Kind::Verdict;
  data::Truth truth;               ///< Of all but a `Curve`.
  std::vector<double> samples;     ///< Of a `Curve`.
  std::vector<double> thresholds;  ///< What causes compare a `Curve` with.
};

/// The least and greatest of some samples, NaN aside; a truth counts as 0 or 1.
struct Extent {
  double low = ir::kInfinity;
  double high = -ir::kInfinity;

  bool empty() const { return low > high; }
  void include(double sample);
  /// Where `sample` lies, from 0 at `low` to 1 at `high`; the middle if they are equal.
  double share(double sample) const;
};

/// One extent for each of `columns` equal parts of `rows`, so that no spike is lost.
std::vector<Extent> thin(const Lane& lane, Rows rows, std::size_t columns);

/// The extent of a curve's finite samples.
Extent scale_of(const Lane& lane, Rows rows);

std::int64_t count(const data::Truth& truth, Rows rows);

/// A curve; or a flag for a signal that is only ever 0 or 1, and one for each value of a text.
std::vector<Lane> value_lanes(ir::Graph& graph, const data::Dataset& dataset,
                              data::Evaluator& evaluator, ir::NodeId value);

/// The signals that `formulas` read, or without any those of the dataset that are not bookkeeping.
std::vector<ir::NodeId> signals_to_show(ir::Graph& graph, const data::Dataset& dataset,
                                        std::span<const ir::NodeId> formulas);

struct Axis {
  struct Tick {
    std::size_t row;
    std::int64_t number;
  };

  std::string unit;  ///< "step" within a trace, "trace" across several.
  std::vector<Tick> ticks;
};

/// About `most` ticks at round numbers, or fewer.
Axis axis_of(const data::Dataset& dataset, Rows rows, std::size_t most);

/// The least of 1, 2, 5, 10, 20, ... that cuts `span` into at most `parts` parts.
std::int64_t round_stride(std::int64_t span, std::int64_t parts);

}  // namespace forestl::report
