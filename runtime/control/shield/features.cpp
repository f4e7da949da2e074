#include "runtime/control/shield/features.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/rewrite.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;
using Kind = Feature::Kind;

/// Of one delay or window. Each is a dimension of the search.
constexpr std::int64_t kMostPastSteps = 16;
/// A control with more values is remembered as a number.
constexpr std::size_t kFewValues = 4;

class FeatureList {
 public:
  FeatureList(ir::Graph& graph, const Problem& problem)
      : graph_(graph),
        problem_(problem),
        signals_(problem.system.signals()),
        search_(problem.avoidable_search(graph)) {}

  std::vector<Feature> make() {
    for (const ir::Signal& signal : signals_) {
      const NodeId node = graph_.signal(signal.name);
      if (signal.role == ir::Role::State && is_usable(node)) add_values(node, signal);
    }
    for (const NodeId feature : search_.features) add_declared(feature);
    for (const ir::SearchSettings::Domain& domain : search_.domains) {
      if (graph_[domain.feature].op != Op::Signal) add_declared(domain.feature);
    }
    for (const NodeId id : graph_.reachable(problem_.label)) {
      if (ir::is_comparison(graph_[id].op)) add_compared(id);
    }
    std::vector<NodeId> equations{problem_.label};
    for (const ir::State& state : problem_.system.states) {
      if (state.next) equations.push_back(*state.next);
    }
    for (const ir::Output& output : problem_.system.outputs) equations.push_back(output.value);
    for (const NodeId id : graph_.reachable(equations)) {
      if (graph_[id].op == Op::Delay) add_delays(graph_[id]);
      if (ir::is_temporal(graph_[id].op)) add_windows(graph_[id]);
      if (ir::is_moving(graph_[id].op)) add_statistic(id);
      if (graph_[id].op == Op::Modulo) add_phase(id);
    }
    const std::size_t remembered = features_.size();
    for (const ir::Signal& control : problem_.system.controls) {
      const bool is_wanted = std::ranges::count(search_.times, 1) > 0;
      if (is_wanted && control.members.size() <= kFewValues) add_earlier(control, 1);
    }
    for (Feature& feature : std::span(features_).subspan(remembered)) feature.adds_memory = true;
    return std::move(features_);
  }

 private:
  void add(NodeId node, Kind kind) {
    if (!known_.insert(node).second) return;
    Feature& feature = features_.emplace_back(Feature{node, kind});
    for (const auto& [subject, constants] : search_.domains) {
      if (subject != node || kind == Kind::Truth) continue;
      for (const NodeId constant : constants) feature.domain.push_back(graph_[constant].number);
      std::ranges::sort(feature.domain);
    }
  }

  void add(NodeId node) {
    if (const auto formula = ir::formula_behind(graph_, node)) node = *formula;
    add(node, ir::is_formula(graph_[node].op) ? Kind::Truth
              : is_whole(node)                ? Kind::Whole
                                              : Kind::Real);
  }

  void add_values(NodeId node, const ir::Signal& signal) {
    if (signal.type == ir::SignalType::Bool) return add(graph_.as_formula(node), Kind::Truth);
    if (signal.type != ir::SignalType::Text) return add(node);
    for (const double member : signal.members) {
      add(graph_.binary(Op::Equal, node, signal.constant(graph_, member)));
    }
  }

  void add_declared(NodeId feature) {
    if (is_known_in_time(feature)) add(feature);
  }

  /// A label that bounds a sum or a distance is best avoided by other bounds on the same.
  void add_compared(NodeId comparison) {
    if (ir::compares_text(graph_, graph_[comparison], signals_)) return;
    const auto [left, right, unused] = graph_[comparison].inputs;
    const NodeId value = graph_[right].op == Op::Number  ? left
                         : graph_[left].op == Op::Number ? right
                                                         : graph_.binary(Op::Subtract, left, right);
    if (ir::arity(graph_[value].op) > 0 && is_usable(value)) add(value);
  }

  void add_earlier(const ir::Signal& control, std::int64_t steps) {
    const NodeId node = graph_.signal(control.name);
    if (is_ignored(control.name)) return;
    if (control.members.size() > kFewValues && control.texts.empty()) {
      return add(graph_.delay(node, steps));
    }
    // Of two values, one tells the other.
    for (std::size_t i = control.members.size() == 2 ? 1 : 0; i < control.members.size(); ++i) {
      const NodeId choice =
          graph_.binary(Op::Equal, node, control.constant(graph_, control.members[i]));
      add(graph_.temporal(Op::Once, {steps, steps}, choice));
    }
  }

  /// What is on its way through a delay has yet to act.
  void add_delays(ir::Node delay) {
    const ir::Node& operand = graph_[delay.inputs[0]];
    const ir::Signal* signal =
        operand.op == Op::Signal ? ir::find_signal(signals_, operand.name) : nullptr;
    for (std::int64_t steps = 1; steps <= std::min(delay.interval.low, kMostPastSteps); ++steps) {
      const NodeId earlier = graph_.delay(delay.inputs[0], steps);
      if (signal != nullptr && signal->role == ir::Role::Control) {
        add_earlier(*signal, steps);
      } else if (is_usable(earlier) && !ir::is_text(graph_, earlier, signals_)) {
        add(earlier);
      }
    }
  }

  /// A window that is not full yet warns of what it will say.
  void add_windows(ir::Node window) {
    for (std::int64_t i = 0; i <= kMostPastSteps && window.interval.high >= 0; ++i) {
      ir::Node known = window;
      if (!is_known_in_time(graph_.rebuild(known)) && known.interval.high > 0) {
        known.interval.low = std::max<std::int64_t>(known.interval.low, 1);
      }
      const NodeId formula = ir::simplify(graph_, graph_.rebuild(known));
      if (is_usable(formula)) add(formula);
      window.interval.low = std::max<std::int64_t>(window.interval.low - 1, 0);
      if (window.interval.bounded()) window.interval.high -= 1;
    }
  }

  void add_statistic(NodeId statistic) {
    const NodeId known = is_known_in_time(statistic) ? statistic : graph_.delay(statistic, 1);
    if (is_usable(known)) add(known);
  }

  /// Where a plant goes by the clock, its phase is as good as a state.
  void add_phase(NodeId remainder) {
    if (ir::signal_names(graph_, remainder) == std::vector<std::string>{"step"}) add(remainder);
  }

  bool is_ignored(std::string_view name) const {
    return std::ranges::count(search_.ignore, name) > 0;
  }

  bool is_known_in_time(NodeId node) const {
    return !problem_.system.reads_current_control(graph_, node);
  }

  /// Noise is no signal, so no cause can read it.
  bool is_usable(NodeId node) const {
    const std::vector<std::string> names = ir::signal_names(graph_, node);
    return !names.empty() && is_known_in_time(node) &&
           std::ranges::all_of(names, [&](const std::string& name) {
             return ir::find_signal(signals_, name) != nullptr && !is_ignored(name);
           });
  }

  bool is_whole(NodeId value) const {
    const auto has_no_fraction = [](double number) { return number == std::floor(number); };
    return std::ranges::all_of(graph_.reachable(value), [&](NodeId id) {
      const ir::Node& node = graph_[id];
      if (node.op == Op::Number) return has_no_fraction(node.number);
      if (node.op != Op::Signal) {
        return node.op != Op::Divide && node.op != Op::MovingMean && node.op != Op::MovingStd &&
               node.op != Op::Smoothed && ir::family(node.op) != ir::Family::Function;
      }
      const ir::Signal& signal = *ir::find_signal(signals_, node.name);
      return signal.members.empty() ? signal.type != ir::SignalType::Real
                                    : std::ranges::all_of(signal.members, has_no_fraction);
    });
  }

  ir::Graph& graph_;
  const Problem& problem_;
  std::vector<ir::Signal> signals_;
  ir::SearchSettings search_;
  std::vector<Feature> features_;
  std::unordered_set<NodeId> known_;
};

}  // namespace

std::vector<Feature> features_of(Context& context, const Problem& problem) {
  return FeatureList(context.graph, problem).make();
}

}  // namespace forestl::control
