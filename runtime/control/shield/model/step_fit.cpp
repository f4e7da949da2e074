#include "runtime/control/shield/model/step_fit.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;

constexpr std::size_t kMostIndicators = 8;
/// A number with more values gets no indicators.
constexpr std::size_t kFewValues = 4;
constexpr std::int64_t kControlLags = 8;
constexpr std::int64_t kStateLags = 3;
/// With more states or controls, only a state's own past is tried, or fewer lags.
constexpr std::size_t kFewInputs = 12;
/// Of all states together, and of one.
constexpr std::size_t kFittedRows = 40'000;
constexpr std::size_t kLeastRows = 1500;
constexpr std::size_t kMostRows = 10'000;
/// The past is tried only while this share of the variance of a change is unexplained, and kept
/// only if it leaves at most these shares of that. An earlier state can stand in for much else.
constexpr double kUnexplained = 0.01;
constexpr double kLeftByPastControls = 0.9;
constexpr double kLeftByPastStates = 0.5;
constexpr std::size_t kLeastClampedRows = 3;

struct Range {
  double low = 0;
  double high = 0;

  bool contains(double value) const { return value >= low && value <= high; }
};

/// The range of `values` without outliers: those far outside where 99 of 100 lie.
Range usual_range(std::vector<double> values) {
  if (values.empty()) return {};
  const auto tail = std::ssize(values) / 200;
  std::nth_element(values.begin(), values.begin() + tail, values.end());
  const double low = values.begin()[tail];
  std::nth_element(values.begin(), values.end() - 1 - tail, values.end());
  const double high = values.end()[-1 - tail];
  const Range fence{low - (high - low) / 2, high + (high - low) / 2};
  std::erase_if(values, [&](double value) { return !fence.contains(value); });
  if (values.empty()) return {};
  return {std::ranges::min(values), std::ranges::max(values)};
}

template <class Item, class Measure>
std::vector<double> measured(std::span<const Item> items, const Measure& measure) {
  std::vector<double> values(items.size());
  std::ranges::transform(items, values.begin(), measure);
  return values;
}

double variance(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  double sum = 0;
  for (const double value : values) mean += value / count;
  for (const double value : values) sum += (value - mean) * (value - mean);
  return sum / count;
}

/// Twelve digits, so that the rounding errors of a fit do not hide a coefficient of 1.
double rounded(double value) {
  const double scale = std::pow(10.0, 11 - std::floor(std::log10(std::abs(value))));
  return std::isfinite(scale) && scale >= 1 ? std::round(value * scale) / scale : value;
}

}  // namespace

StepFit::StepFit(Context& context, const ir::System& system, const data::Dataset& runs)
    : context_(context), states_(system.states.size()) {
  for (std::size_t trace = 0; trace < runs.traces(); ++trace) {
    const std::size_t first = runs.starts[trace];
    for (std::size_t row = first; row + 1 < runs.starts[trace + 1]; ++row) {
      transitions_.push_back({row, static_cast<std::int64_t>(row - first)});
    }
  }
  for (const ir::State& state : system.states) add_inputs(*runs.find(state.signal.name));
  for (const ir::Signal& control : system.controls) add_inputs(*runs.find(control.name));
}

void StepFit::add_inputs(const data::Column& column) {
  const auto [low, high] = std::ranges::minmax(column.samples);
  if (low == high) return;
  std::vector<double> members = column.signal.members;
  if (column.signal.type == ir::SignalType::Bool) members = {0, 1};
  // Of two values, one tells the other.
  if (members.size() == 2) return inputs_.push_back({&column, members.back()});
  if (column.signal.type != ir::SignalType::Text) {
    const double middle = low / 2 + high / 2;
    inputs_.push_back({&column, {}, std::abs(middle) > 10 * (high - low) ? middle : 0, low, high});
    if (members.size() > kFewValues) return;
  }
  members.resize(std::min(members.size(), kMostIndicators));
  for (const double member : members) inputs_.push_back({&column, member});
}

std::vector<StepFit::Input> StepFit::past_inputs(const data::Column& state,
                                                 bool of_controls) const {
  const bool is_small = inputs_.size() <= kFewInputs;
  std::vector<Input> past;
  for (std::int64_t lag = 1; lag <= (of_controls && is_small ? kControlLags : kStateLags); ++lag) {
    for (Input input : inputs_) {
      if ((input.column->signal.role == ir::Role::Control) != of_controls) continue;
      if (!of_controls && !is_small && input.column != &state) continue;
      input.lag = lag;
      past.push_back(input);
      // A simulator's queue of controls often starts out empty.
      input.starts_at_zero = true;
      if (of_controls && is_small) past.push_back(input);
    }
  }
  return past;
}

double StepFit::sample(const Input& input, Transition at) {
  if (input.starts_at_zero && at.step < input.lag) return 0;
  const double value =
      input.column->samples[at.row - static_cast<std::size_t>(std::min(input.lag, at.step))];
  return input.member ? (value == *input.member ? 1 : 0) : value - input.centre;
}

double StepFit::change(const Input& own, Transition at) {
  return sample(own, {at.row + 1, at.step + 1}) - sample(own, at);
}

double StepFit::evaluate(const Fit& fit, Transition at) {
  double sum = 0;
  for (const auto& [factors, coefficient] : fit.polynomial.terms) {
    double product = coefficient;
    for (const std::size_t factor : factors) product *= sample(fit.inputs[factor], at);
    sum += product;
  }
  return sum;
}

StepFit::Fit StepFit::fit(const Input& own, std::span<const Transition> transitions) const {
  const std::vector<double> target =
      measured(transitions, [&](Transition at) { return change(own, at); });
  std::vector<Regressor> regressors;
  const auto fit_with = [&](std::vector<Input> inputs) {
    context_.stop_if_interrupted();
    for (const Input& input : std::span(inputs).subspan(regressors.size())) {
      regressors.push_back({measured(transitions, [&](Transition at) { return sample(input, at); }),
                            input.member.has_value(), input.lag > 0});
    }
    return Fit{std::move(inputs), fit_polynomial(regressors, target)};
  };
  Fit best = fit_with(inputs_);
  std::vector<Input> inputs = inputs_;
  for (const bool of_controls : {true, false}) {
    if (best.polynomial.error <= kUnexplained * variance(target)) break;
    std::ranges::copy(past_inputs(*own.column, of_controls), std::back_inserter(inputs));
    Fit longer = fit_with(inputs);
    const double most_left = of_controls ? kLeftByPastControls : kLeftByPastStates;
    if (longer.polynomial.error < most_left * best.polynomial.error) best = std::move(longer);
  }
  return best;
}

Prediction StepFit::predict(const data::Column& state, std::optional<double> member) const {
  const Input own{&state, member};
  if (transitions_.empty()) return {node_of(own, false)};
  const auto next = [&](Transition at) { return state.samples[at.row + 1]; };
  const auto [least, most] = std::ranges::minmax(state.samples);

  // A step that ends at an extreme may have been clamped, unless most steps do.
  std::vector<Transition> free = transitions_;
  std::erase_if(free, [&](Transition at) { return next(at) == least || next(at) == most; });
  const bool may_be_clamped = !member && 4 * free.size() >= transitions_.size() &&
                              data::distinct_values(state.samples, kFewValues).size() > kFewValues;
  if (!may_be_clamped) free = transitions_;

  const std::size_t count =
      std::min(free.size(), std::clamp(kFittedRows / states_, kLeastRows, kMostRows));
  std::vector<Transition> rows(count);
  // An even stride could keep time with the length of the traces.
  constexpr std::size_t kPrime = 2'654'435'761;
  for (std::size_t i = 0; i < count; ++i) rows[i] = free[i * kPrime % free.size()];

  Fit fitted;
  const auto error = [&](Transition at) { return change(own, at) - evaluate(fitted, at); };
  const auto usual = [&](std::vector<Transition> some) {
    const Range range = usual_range(measured<Transition>(some, error));
    std::erase_if(some, [&](Transition at) { return !range.contains(error(at)); });
    return some.empty() ? rows : some;
  };
  // Outliers are first told by the change itself, and then by the error of the first fit.
  const std::vector<Transition> first = usual(rows);
  fitted = fit(own, first);
  if (const auto second = usual(rows); first.size() < count || second.size() < count) {
    fitted = fit(own, second);
  }
  for (Polynomial::Term& term : fitted.polynomial.terms)
    term.coefficient = rounded(term.coefficient);
  const Range errors = usual_range(measured<Transition>(free, error));
  Prediction prediction{node_of(own, fitted), errors.low, errors.high};

  const auto clamped_rows = [&](double extreme, double sign) {
    const double slack = (errors.high - errors.low) / 2 + 1e-9 * (most - least);
    return static_cast<std::size_t>(std::ranges::count_if(transitions_, [&](Transition at) {
      return next(at) == extreme &&
             sign * error(at) > std::max(sign * errors.low, sign * errors.high) + slack;
    }));
  };
  if (may_be_clamped && clamped_rows(least, 1) >= kLeastClampedRows) prediction.floor = least;
  if (may_be_clamped && clamped_rows(most, -1) >= kLeastClampedRows) prediction.ceiling = most;
  return prediction;
}

/// A limited input stops a little outside the runs, so that powers cannot run away.
NodeId StepFit::node_of(const Input& input, bool is_limited) const {
  ir::Graph& graph = context_.graph;
  const ir::Signal& signal = input.column->signal;
  NodeId node = graph.signal(signal.name);
  if (input.lag > 0) node = graph.delay(node, input.lag);
  if (input.member) {
    node = graph.as_value(graph.binary(Op::Equal, node, signal.constant(graph, *input.member)));
  } else if (is_limited && signal.role != ir::Role::Control) {
    const double margin = (input.high - input.low) / 2;
    node = graph.binary(Op::Min, graph.binary(Op::Max, node, graph.number(input.low - margin)),
                        graph.number(input.high + margin));
  }
  if (input.centre != 0) node = graph.binary(Op::Subtract, node, graph.number(input.centre));
  if (!input.starts_at_zero) return node;
  const NodeId has_past = graph.temporal(Op::Once, {input.lag, input.lag}, graph.boolean(true));
  return graph.select(has_past, node, graph.number(0));
}

NodeId StepFit::node_of(const Input& own, const Fit& fit) const {
  ir::Graph& graph = context_.graph;
  NodeId sum = node_of(own, false);
  for (const auto& [factors, coefficient] : fit.polynomial.terms) {
    const auto states = std::ranges::count_if(factors, [&](std::size_t factor) {
      const Input& input = fit.inputs[factor];
      return !input.member && input.column->signal.role != ir::Role::Control;
    });
    NodeId product = graph.number(coefficient);
    for (const std::size_t factor : factors) {
      product = graph.binary(Op::Multiply, product, node_of(fit.inputs[factor], states > 1));
    }
    sum = graph.binary(Op::Add, sum, product);
  }
  return sum;
}

}  // namespace forestl::control
