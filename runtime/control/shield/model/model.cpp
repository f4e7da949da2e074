#include "runtime/control/shield/model/model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/control/shield/model/step_fit.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;
using Kind = ir::Distribution::Kind;

/// In widths of what the runs show. Random runs may end long before a slow state nears its limit.
constexpr double kStateMargin = 100;
constexpr double kStartMargin = 0.05;
constexpr std::size_t kMostWholeStarts = 256;
/// Real starts are taken as they are if they have so few values, each seen so often on average.
constexpr std::size_t kFewStarts = 8;
constexpr std::size_t kRepeats = 5;
/// Of the size of a state. Smaller errors come from rounding.
constexpr double kVanishing = 1e-9;
constexpr std::size_t kMostPredictedTexts = 8;

/// One of `samples`, each as often as it occurs there.
ir::Distribution drawn_from(ir::Graph& graph, const ir::Signal& signal,
                            std::span<const double> samples) {
  std::map<double, double> counts;
  for (const double sample : samples) ++counts[sample];
  ir::Distribution choice{counts.size() == 1 ? Kind::Exactly : Kind::Choice};
  for (const auto& [value, count] : counts) {
    choice.arguments.push_back(signal.constant(graph, value));
    if (counts.size() > 1) choice.weights.push_back(graph.number(count));
  }
  return choice;
}

ir::Distribution start_of(ir::Graph& graph, const ir::Signal& signal, const data::Dataset& runs) {
  std::vector<double> starts;
  for (std::size_t trace = 0; trace < runs.traces(); ++trace) {
    starts.push_back(runs.find(signal.name)->samples[runs.starts[trace]]);
  }
  const std::size_t values = data::distinct_values(starts, kFewStarts).size();
  if (values == 1 || (values <= kFewStarts && values * kRepeats <= starts.size())) {
    return drawn_from(graph, signal, starts);
  }
  const auto [least, most] = std::ranges::minmax(starts);
  const double low = std::max(least - kStartMargin * (most - least), signal.low);
  const double high = std::min(most + kStartMargin * (most - least), signal.high);
  if (signal.type == ir::SignalType::Real && signal.members.empty()) {
    return {Kind::Uniform, {graph.number(low), graph.number(high)}};
  }
  std::vector<double> wider = signal.members;
  if (signal.type == ir::SignalType::Text || signal.type == ir::SignalType::Bool) {
    wider = starts;
  } else if (wider.empty()) {
    const double width = std::floor(high) - std::ceil(low);
    const double gaps = std::min<double>(width, kMostWholeStarts - 1);
    for (int i = 0; i <= gaps; ++i) wider.push_back(std::ceil(low) + std::round(width * i / gaps));
  } else {
    std::erase_if(wider, [&](double member) { return member < low || member > high; });
  }
  ir::Distribution choice = drawn_from(graph, signal, wider);
  choice.weights.clear();
  return choice;
}

/// Writes the `next` of each state, and adds the noise that it needs to `model`.
class Equations {
 public:
  Equations(Context& context, ir::System& model, const data::Dataset& runs)
      : graph_(context.graph), model_(model), runs_(runs), fit_(context, model, runs) {}

  NodeId next(const ir::Signal& signal) {
    const data::Column& column = *runs_.find(signal.name);
    return signal.type == ir::SignalType::Text ? next_text(signal, column)
                                               : next_number(signal, column);
  }

 private:
  NodeId noise(const ir::Signal& state, ir::Distribution distribution) {
    model_.noises.push_back({"noise of " + state.name, std::move(distribution)});
    return graph_.signal(model_.noises.back().name);
  }

  static bool errs_less_than(const Prediction& prediction, double error) {
    return prediction.low_error > -error && prediction.high_error < error;
  }

  /// Follows the runs where they leave no doubt, and is otherwise drawn anew at each step.
  NodeId next_text(const ir::Signal& signal, const data::Column& column) {
    const std::vector<double> values = data::distinct_values(column.samples);
    NodeId chosen = signal.constant(graph_, values.front());
    for (const double value : std::span(values).subspan(1)) {
      const std::optional<Prediction> prediction = values.size() <= kMostPredictedTexts
                                                       ? std::optional(fit_.predict(column, value))
                                                       : std::nullopt;
      if (!prediction || !errs_less_than(*prediction, 0.5 - kVanishing)) {
        return noise(signal, drawn_from(graph_, signal, column.samples));
      }
      chosen = graph_.select(graph_.binary(Op::Greater, prediction->value, graph_.number(0.5)),
                             signal.constant(graph_, value), chosen);
    }
    return chosen;
  }

  NodeId next_number(const ir::Signal& signal, const data::Column& column) {
    const Prediction prediction = fit_.predict(column);
    std::vector<double> members = signal.members;
    if (signal.type == ir::SignalType::Bool) members = {0, 1};
    std::ranges::sort(members);
    const auto [least, most] = std::ranges::minmax(column.samples);
    const bool is_whole = signal.type != ir::SignalType::Real;

    // An error of less than half the way to the next value is rounded away.
    double spacing = members.empty() ? (is_whole ? 1 : 0) : ir::kInfinity;
    for (std::size_t i = 1; i < members.size(); ++i) {
      spacing = std::min(spacing, members[i] - members[i - 1]);
    }
    const double vanishing = kVanishing * std::max(std::abs(least), std::abs(most));
    NodeId value = prediction.value;
    if (prediction.low_error < prediction.high_error &&
        !errs_less_than(prediction, std::max(spacing * (0.5 - kVanishing), vanishing))) {
      const std::vector ends{graph_.number(prediction.low_error),
                             graph_.number(prediction.high_error)};
      value = graph_.binary(Op::Add, value, noise(signal, {Kind::Uniform, ends}));
    }
    if (!members.empty()) return nearest(value, members);

    const double margin = kStateMargin * (most - least);
    const double low = std::max({signal.low, prediction.floor, least - margin});
    const double high = std::min({signal.high, prediction.ceiling, most + margin});
    if (!is_whole) return clamped(value, low, high);
    return clamped(graph_.unary(Op::Round, value), std::ceil(low), std::floor(high));
  }

  NodeId clamped(NodeId value, double low, double high) {
    return graph_.binary(Op::Min, graph_.binary(Op::Max, value, graph_.number(low)),
                         graph_.number(high));
  }

  /// `members` ascend.
  NodeId nearest(NodeId value, std::span<const double> members) {
    const double first = members.front();
    const double gap = members.size() > 1 ? members[1] - first : 1;
    bool is_even = true;
    for (std::size_t i = 0; i < members.size(); ++i) {
      is_even = is_even && members[i] == first + gap * static_cast<double>(i);
    }
    if (is_even) {
      const NodeId offset = graph_.binary(Op::Subtract, value, graph_.number(first));
      const NodeId place =
          graph_.unary(Op::Round, graph_.binary(Op::Divide, offset, graph_.number(gap)));
      const NodeId inside = clamped(place, 0, static_cast<double>(members.size() - 1));
      return graph_.binary(Op::Add, graph_.number(first),
                           graph_.binary(Op::Multiply, graph_.number(gap), inside));
    }
    NodeId chosen = graph_.number(first);
    for (std::size_t i = 1; i < members.size(); ++i) {
      const NodeId middle = graph_.number((members[i - 1] + members[i]) / 2);
      chosen = graph_.select(graph_.binary(Op::Greater, value, middle), graph_.number(members[i]),
                             chosen);
    }
    return chosen;
  }

  ir::Graph& graph_;
  ir::System& model_;
  const data::Dataset& runs_;
  StepFit fit_;
};

}  // namespace

ir::System without_simulator(ir::System system) {
  system.command.clear();
  system.fmu.reset();
  for (ir::State& state : system.states) state.has_initial = true;
  return system;
}

ir::System fit_model(Context& context, const ir::System& system, const data::Dataset& runs) {
  const Stopwatch stopwatch(context, "search");
  FORESTL_ASSERT(runs.rows() > 0);
  for (const ir::Signal& signal : system.signals())
    FORESTL_ASSERT(runs.find(signal.name) != nullptr);
  ir::System model = without_simulator(system);
  Equations equations(context, model, runs);
  for (ir::State& state : model.states) {
    state.initial = start_of(context.graph, state.signal, runs);
    state.next = equations.next(state.signal);
  }
  return model;
}

}  // namespace forestl::control
