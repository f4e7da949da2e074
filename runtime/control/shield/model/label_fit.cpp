#include "runtime/control/shield/model/label_fit.hpp"

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using data::Truth;
using ir::NodeId;
using ir::Op;

constexpr std::size_t kMostBoxes = 12;
constexpr std::size_t kMostBounds = 4;
/// Of the rows that a box takes in, and of the events that all boxes do.
constexpr double kLeastPrecision = 0.5;
constexpr double kLeastRecall = 0.9;

/// A value or its negative, so that every bound is one from below.
struct Axis {
  NodeId node;
  double sign;
  std::vector<double> heights;
  std::vector<std::uint32_t> rows;  ///< From the highest down, without those that are NaN.
};

struct Bound {
  const Axis* axis;
  double threshold;  ///< What is higher lies inside.
};
using Box = std::vector<Bound>;

Axis axis_of(NodeId node, double sign, std::vector<double> values) {
  Axis axis{node, sign, std::move(values)};
  for (std::uint32_t row = 0; row < axis.heights.size(); ++row) {
    axis.heights[row] *= sign;
    if (!std::isnan(axis.heights[row])) axis.rows.push_back(row);
  }
  std::ranges::stable_sort(axis.rows, std::greater(),
                           [&](std::uint32_t row) { return axis.heights[row]; });
  return axis;
}

/// Sequential covering, with the gain of FOIL.
class Covering {
 public:
  Covering(std::span<const Axis> axes, const Truth& events)
      : axes_(axes), events_(events), others_(~events), uncovered_(events) {}

  std::optional<std::vector<Box>> run() {
    std::vector<Box> boxes;
    while (uncovered_.count() > 0 && boxes.size() < kMostBoxes) {
      Box box = grow();
      const Truth inside = rows_in(box);
      const double hits = count(inside & uncovered_);
      if (box.empty() || hits < kLeastPrecision * (hits + count(inside & others_))) break;
      widen(box);
      uncovered_ &= ~rows_in(box);
      boxes.push_back(std::move(box));
    }
    if (count(uncovered_) > (1 - kLeastRecall) * count(events_)) return {};
    return boxes;
  }

 private:
  static double count(const Truth& rows) { return static_cast<double>(rows.count()); }

  Truth rows_in(const Box& box, const Bound* but = nullptr) const {
    Truth inside(events_.rows(), true);
    for (const Bound& bound : box) {
      for (std::size_t row = 0; &bound != but && row < inside.rows(); ++row) {
        if (!(bound.axis->heights[row] > bound.threshold)) inside.set(row, false);
      }
    }
    return inside;
  }

  Box grow() const {
    Box box;
    while (box.size() < kMostBounds) {
      const std::optional<Bound> bound = best_bound(rows_in(box) & (uncovered_ | others_));
      if (!bound) break;
      box.push_back(*bound);
    }
    return box;
  }

  std::optional<Bound> best_bound(const Truth& rows) const {
    const double precision = count(rows & uncovered_) / count(rows);
    std::optional<Bound> best;
    double most = 0;
    for (const Axis& axis : axes_) {
      double hits = 0;
      double taken = 0;
      double lowest = ir::kInfinity;
      for (const std::uint32_t row : axis.rows) {
        if (!rows[row]) continue;
        const bool can_cut = axis.heights[row] < lowest && hits > 0;
        if (const double gain = can_cut ? hits * std::log(hits / taken / precision) : 0;
            gain > most) {
          most = gain;
          best = {&axis, axis.heights[row]};
        }
        lowest = axis.heights[row];
        hits += uncovered_[row] ? 1 : 0;
        taken += 1;
      }
    }
    return best;
  }

  /// Lowers each bound to the next row without an event, and drops it if there is none. A model
  /// then sees an event wherever the runs have not shown that there is none.
  void widen(Box& box) const {
    for (std::size_t i = 0; i < box.size();) {
      Bound& bound = box[i];
      const Truth candidates = rows_in(box, &bound) & others_;
      const auto next = std::ranges::find_if(bound.axis->rows, [&](std::uint32_t row) {
        return candidates[row] && bound.axis->heights[row] <= bound.threshold;
      });
      if (next == bound.axis->rows.end()) {
        box.erase(box.begin() + static_cast<std::ptrdiff_t>(i));
      } else {
        box[i++].threshold = bound.axis->heights[*next];
      }
    }
  }

  std::span<const Axis> axes_;
  const Truth& events_;
  Truth others_;
  Truth uncovered_;
};

class LabelFit {
 public:
  LabelFit(Context& context, const Problem& problem, const data::Dataset& runs)
      : graph_(context.graph), problem_(problem), evaluator_(context, runs) {}

  /// The present is tried alone first, as the past offers many more ways to fit by accident.
  NodeId fit(NodeId term) {
    if (!reads_a_flag(term)) return term;
    const Truth events = evaluator_.verdicts(term);
    for (const bool with_past : {false, true}) {
      const std::vector<Axis> axes = make_axes(with_past);
      if (const auto boxes = Covering(axes, events).run()) return formula_of(*boxes);
    }
    return term;
  }

 private:
  bool reads_a_flag(NodeId node) const {
    const std::vector<std::string> names = ir::signal_names(graph_, node);
    return std::ranges::any_of(problem_.system.states, [&](const ir::State& state) {
      const ir::Signal& signal = state.signal;
      return std::ranges::count(names, signal.name) > 0 &&
             (signal.type == ir::SignalType::Bool ||
              std::ranges::count(problem_.search.ignore, signal.name) > 0);
    });
  }

  std::vector<Axis> make_axes(bool with_past) {
    std::vector<NodeId> values;
    const auto add = [&](const ir::Signal& signal, bool is_present) {
      const NodeId node = graph_.signal(signal.name);
      if (signal.type == ir::SignalType::Text || reads_a_flag(node)) return;
      if (is_present) values.push_back(node);
      if (with_past) values.push_back(graph_.delay(node, 1));
    };
    for (const ir::State& state : problem_.system.states) add(state.signal, true);
    for (const ir::Signal& control : problem_.system.controls) add(control, false);
    for (const NodeId feature : problem_.avoidable_search(graph_).features) {
      if (!reads_a_flag(feature)) values.push_back(graph_.as_value(feature));
    }
    std::vector<Axis> axes;
    for (const NodeId value : values) {
      for (const double sign : {1, -1})
        axes.push_back(axis_of(value, sign, evaluator_.values(value)));
    }
    return axes;
  }

  NodeId formula_of(std::span<const Box> boxes) {
    std::vector<NodeId> terms;
    for (const Box& box : boxes) {
      std::vector<NodeId> bounds;
      for (const auto& [axis, threshold] : box) {
        bounds.push_back(graph_.binary(axis->sign > 0 ? Op::Greater : Op::Less, axis->node,
                                       graph_.number(axis->sign * threshold)));
      }
      terms.push_back(graph_.all_of(bounds));
    }
    return graph_.any_of(terms);
  }

  ir::Graph& graph_;
  const Problem& problem_;
  data::Evaluator evaluator_;
};

}  // namespace

NodeId fit_label(Context& context, const Problem& problem, const data::Dataset& runs) {
  const Stopwatch stopwatch(context, "search");
  LabelFit fit(context, problem, runs);
  const std::vector<NodeId> given = ir::disjuncts(context.graph, problem.label);
  std::vector<NodeId> terms;
  for (const NodeId term : given) terms.push_back(fit.fit(term));
  if (terms == given) return problem.label;
  const NodeId label = context.graph.any_of(terms);
  verbose(context, "on the model, the label is {}", ir::print(context.graph, label));
  return label;
}

}  // namespace forestl::control
