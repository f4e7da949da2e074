#include "runtime/control/synthesis/literals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/cause.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/mining/vocabulary/cuts.hpp"
#include "runtime/mining/vocabulary/vocabulary.hpp"

namespace forestl::control {
namespace {

using ir::kInfinity;
using ir::NodeId;
using ir::Op;
using mining::Feature;

struct Thresholds {
  std::vector<double> values;  ///< Ascending.
  bool whole = false;
};

class LiteralMaker {
 public:
  LiteralMaker(Context& context, const Problem& problem, const Examples& examples,
               const std::optional<Choices>& solved)
      : graph_(context.graph),
        problem_(problem),
        examples_(examples),
        solved_(solved),
        evaluator_(context, examples.dataset),
        vocabulary_(evaluator_, problem.search, problem.label) {}

  std::vector<Literal> make() {
    for (const Feature& control : vocabulary_.controls())
      add_members(control, Literal::Kind::Choice);
    const std::vector<Literal> choices = literals_;
    for (const Feature& feature : vocabulary_.features()) {
      if (!problem_.system.reads_current_control(graph_, feature.value)) {
        add_state(feature);
      } else if (graph_[feature.value].op != Op::Signal) {
        evaluator_.context().note(
            fmt::format("the feature `{}` has no effect on `synthesize`: it reads a control that "
                        "is not chosen yet",
                        ir::print(graph_, feature.written())));
      }
    }
    for (const NodeId id : graph_.reachable(problem_.label)) {
      if (ir::is_comparison(graph_[id].op)) add_compared(id);
      if (ir::is_temporal(graph_[id].op)) add_windows(id);
    }
    for (const Literal& choice : choices) add_history(choice.formula);
    return std::move(literals_);
  }

 private:
  void add(const Literal& literal) {
    if (known_.insert(literal.formula).second) literals_.push_back(literal);
  }

  void add_formula(NodeId formula) {
    const std::int64_t operators = ir::operator_count(graph_, formula);
    if (operators > problem_.search.operators.most) return;
    add({formula, formula, 1, 1, Literal::Kind::Other, operators});
  }

  void add_members(const Feature& feature, Literal::Kind kind) {
    for (const NodeId constant : vocabulary_.constants(feature)) {
      const double value = graph_[constant].number;
      add({feature.atom(graph_, Op::Equal, constant), feature.value, value, value, kind});
    }
  }

  void add_thresholds(const Feature& feature, const Thresholds& given) {
    const auto& [thresholds, whole] = given;
    const NodeId value = feature.value;
    for (const double threshold : thresholds) {
      const NodeId constant = graph_.number(threshold);
      const double above = whole ? std::floor(threshold) + 1 : std::nextafter(threshold, kInfinity);
      const double below = whole ? std::ceil(threshold) - 1 : std::nextafter(threshold, -kInfinity);
      add({feature.atom(graph_, Op::Greater, constant), value, above, kInfinity});
      add({feature.atom(graph_, Op::Less, constant), value, -kInfinity, below});
    }
    // Two bounds that leave one integer are shorter as an equality.
    for (std::size_t i = 1; whole && i + 1 < thresholds.size(); ++i) {
      const double only = thresholds[i];
      if (thresholds[i - 1] != only - 1 || thresholds[i + 1] != only + 1) continue;
      add({feature.atom(graph_, Op::Equal, graph_.number(only)), value, only, only});
    }
  }

  Thresholds across_range_seen(NodeId value) {
    const std::vector<double> samples = evaluator_.values(value);
    const bool any_onset = examples_.onsets.count() > 0;
    double low = kInfinity;
    double high = -kInfinity;
    bool whole = true;
    for (std::size_t row = 0; row < samples.size(); ++row) {
      if (!std::isfinite(samples[row])) continue;
      whole = whole && samples[row] == std::floor(samples[row]);
      if (any_onset && examples_.violations[row] && !examples_.onsets[row]) continue;
      low = std::min(low, samples[row]);
      high = std::max(high, samples[row]);
    }
    return {mining::round_cuts(low, high, whole, kTuning.most_thresholds), whole};
  }

  /// Round numbers may straddle the very value at which a state becomes doomed.
  Thresholds with_borders(Thresholds thresholds, const ir::Signal& state) const {
    const std::vector<double> borders =
        solved_ && !state.name.empty() ? solved_->borders(state.name) : std::vector<double>{};
    if (borders.size() > kTuning.most_borders) return thresholds;
    Thresholds both{.whole = thresholds.whole && std::ranges::all_of(borders, [](double border) {
                               return border == std::floor(border);
                             })};
    std::ranges::set_union(thresholds.values, borders, std::back_inserter(both.values));
    return both;
  }

  void add_state(const Feature& feature) {
    const ir::Signal& state = *feature.signal;
    const bool whole = state.type == ir::SignalType::Int;
    if (feature.is_categorical()) {
      add_members(feature, Literal::Kind::Other);
    } else if (!feature.domain.empty()) {
      std::vector<double> given;
      for (const NodeId constant : feature.domain) given.push_back(graph_[constant].number);
      add_thresholds(feature, {given, whole});
    } else if (whole && state.high - state.low <= kTuning.most_thresholds) {
      add_thresholds(
          feature,
          {mining::round_cuts(state.low, state.high, true, kTuning.most_thresholds), true});
    } else {
      add_thresholds(feature, with_borders(across_range_seen(feature.value), state));
    }
  }

  /// Whether `node` is known before the controls are chosen, and reads no ignored signal.
  bool is_usable(NodeId node) const {
    return std::ranges::all_of(ir::signal_names(graph_, node), [&](const std::string& name) {
      const ir::Signal& signal = examples_.dataset.find(name)->signal;
      return signal.role != ir::Role::Control && !signal.is_late &&
             std::ranges::count(problem_.search.ignore, name) == 0;
    });
  }

  /// A label that bounds a sum or a distance is best avoided by other bounds on the same.
  void add_compared(NodeId comparison) {
    const ir::Node& node = graph_[comparison];
    if (!is_usable(comparison) || ir::compares_text(graph_, node, problem_.system.signals()))
      return;
    const Feature* feature = vocabulary_.bounded_by(comparison);
    if (feature != nullptr) add_thresholds(*feature, across_range_seen(feature->value));
  }

  /// A window of the label that is not full yet warns of it.
  void add_windows(NodeId window) {
    if (!is_usable(window)) return;
    ir::Node node = graph_[window];
    for (std::int64_t i = 0; i < kTuning.most_windows; ++i) {
      node.interval.low = std::max<std::int64_t>(node.interval.low - 1, 0);
      if (node.interval.bounded()) node.interval.high -= 1;
      if (node.interval.high < 0) return;
      add_formula(ir::simplify(graph_, graph_.rebuild(node)));
    }
  }

  void add_history(NodeId choice) {
    for (const std::int64_t time : problem_.search.times) {
      if (time < 1 || time == ir::kUnbounded) continue;
      if (time > 1) {
        add({ir::held(graph_, choice, time - 1), choice, static_cast<double>(time - 1), kInfinity,
             Literal::Kind::Hold});
      }
      add_formula(graph_.temporal(Op::Once, {time, time}, choice));
    }
  }

  ir::Graph& graph_;
  const Problem& problem_;
  const Examples& examples_;
  const std::optional<Choices>& solved_;
  data::Evaluator evaluator_;
  mining::Vocabulary vocabulary_;
  std::vector<Literal> literals_;
  std::unordered_set<NodeId> known_;
};

}  // namespace

std::vector<Literal> make_literals(Context& context, const Problem& problem,
                                   const Examples& examples, const std::optional<Choices>& solved) {
  return LiteralMaker(context, problem, examples, solved).make();
}

}  // namespace forestl::control
