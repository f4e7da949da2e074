#include "runtime/mining/learn/proposals.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/mining/learn/defaults.hpp"
#include "runtime/mining/learn/regression.hpp"
#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

using ir::NodeId;
using ir::Op;

bool keeps_its_sign(const Measured& x) {
  const auto above = std::ranges::count_if(x.values, [](double value) { return value > 0; });
  const auto below = std::ranges::count_if(x.values, [](double value) { return value < 0; });
  return std::ranges::count(x.values, 0.0) == 0 && (above == 0 || below == 0);
}

std::vector<Series> series_of(std::span<const Measured> signals,
                              std::span<const std::uint32_t> points) {
  std::vector<Series> series;
  for (const Measured& signal : signals) {
    Series& values = series.emplace_back();
    for (const std::uint32_t point : points) values.push_back(signal.values[point]);
  }
  return series;
}

/// A horizon that was asked for, below the usual one, also bounds the statistics.
std::int64_t longest_baseline(const Problem& problem) {
  const std::int64_t horizon = largest_finite(problem.settings.times);
  if (horizon < default_horizon(problem.dataset)) return horizon + 1;
  return static_cast<std::int64_t>(typical_length(problem.dataset) * kTuning.longest_statistic);
}

/// A mean that is long for its log takes so few values that some signal's will match any label.
std::int64_t longest_width(const Problem& problem) {
  const auto rows = static_cast<std::int64_t>(problem.dataset.rows());
  return std::min(longest_baseline(problem), rows / kTuning.least_windows_in_a_log);
}

}  // namespace

std::vector<std::int64_t> widths_near(const Problem& problem, std::int64_t steps) {
  constexpr std::array<std::int64_t, 18> kRound{2,  3,  4,  5,  6,  8,  10, 12,  15,
                                                20, 25, 30, 40, 50, 60, 80, 100, 150};
  const std::ptrdiff_t place = std::ranges::lower_bound(kRound, steps) - kRound.begin();
  std::vector<std::int64_t> widths;
  for (const std::ptrdiff_t other : {place - 1, place + 1, place - 2, place + 2}) {
    if (other < 0 || other >= std::ssize(kRound)) continue;
    const std::int64_t width = kRound.at(static_cast<std::size_t>(other));
    if (width <= longest_width(problem)) widths.push_back(width);
  }
  return widths;
}

Feature combination(Problem& problem, Op op, const Feature& x, const Feature& y) {
  const bool is_whole = op != Op::Divide && x.signal->type == ir::SignalType::Int &&
                        y.signal->type == ir::SignalType::Int;
  return problem.vocabulary.derive(problem.context.graph.binary(op, x.value, y.value),
                                   op == Op::Subtract   ? kTuning.price_of_difference
                                   : op == Op::Multiply ? kTuning.price_of_product
                                                        : kTuning.price_of_fit,
                                   is_whole ? ir::SignalType::Int : ir::SignalType::Real);
}

Proposer::Proposer(Problem& problem, const Sample& sample)
    : problem_(problem),
      graph_(problem.context.graph),
      vocabulary_(problem.vocabulary),
      sample_(sample) {
  const auto up_to = [](std::int64_t most) {
    return [most](std::int64_t steps) { return steps <= most; };
  };
  std::ranges::copy_if(kTuning.widths, std::back_inserter(widths_), up_to(longest_width(problem)));
  std::ranges::copy_if(kTuning.baselines, std::back_inserter(baselines_),
                       up_to(longest_baseline(problem)));
}

std::vector<Feature> Proposer::statistics(const Feature& x) {
  std::vector<Feature> features;
  const auto add = [&](NodeId value, double price) {
    features.push_back(vocabulary_.derive(value, price));
  };
  const NodeId change = graph_.binary(Op::Subtract, x.value, graph_.delay(x.value, 1));
  for (const std::int64_t steps : widths_) {
    add(graph_.moving(Op::MovingMean, x.value, steps), kTuning.price_of_statistic);
    if (x.is_categorical()) continue;
    add(graph_.moving(Op::MovingStd, x.value, steps), kTuning.price_of_statistic);
    add(graph_.moving(Op::MovingStd, change, steps),
        kTuning.price_of_statistic + kTuning.per_doubling_of_lag);
  }
  if (x.is_categorical()) return features;
  for (const std::int64_t steps : baselines_) {
    add(graph_.binary(Op::Subtract, x.value, graph_.moving(Op::MovingMean, x.value, steps)),
        kTuning.price_of_baseline);
  }
  return features;
}

std::vector<Feature> Proposer::combinations(const Measured& x, const Measured& y) {
  std::vector<Feature> features;
  const auto add = [&](Op op, const Measured& left, const Measured& right) {
    features.push_back(combination(problem_, op, left.feature, right.feature));
  };
  const Spread first = spread_of(x.values);
  const Spread second = spread_of(y.values);
  // Where one varies far more, the difference is just that one.
  const auto [least, most] = std::minmax(first.deviation, second.deviation);
  if (most < kTuning.most_ratio_of_spreads * least) {
    first.mean < second.mean - most ? add(Op::Subtract, y, x) : add(Op::Subtract, x, y);
  }
  add(Op::Multiply, x, y);
  if (keeps_its_sign(y)) {
    add(Op::Divide, x, y);
  } else if (keeps_its_sign(x)) {
    add(Op::Divide, y, x);
  }
  return features;
}

NodeId Proposer::plus(NodeId sum, double weight, std::optional<NodeId> x) {
  if (weight == 0) return sum;
  NodeId term = graph_.number(std::abs(weight));
  if (x) term = std::abs(weight) == 1 ? *x : graph_.binary(Op::Multiply, term, *x);
  return graph_.binary(weight < 0 ? Op::Subtract : Op::Add, sum, term);
}

std::vector<std::vector<Feature>> Proposer::residuals(std::span<const Measured> signals) {
  std::vector<std::uint32_t> wanted;
  for (std::uint32_t point = 0; point < sample_.weights.size(); ++point) {
    if (sample_.weights[point].negative > 0) wanted.push_back(point);
  }
  const std::vector<Series> series = series_of(signals, wanted);
  const std::vector<std::optional<std::size_t>> partners =
      best_partners(series, kTuning.least_correlation);
  std::vector<std::vector<Feature>> families(signals.size());
  for (std::size_t y = 0; y < signals.size(); ++y) {
    // Two that choose each other have one residual between them.
    if (!partners[y] || (*partners[y] > y && partners[*partners[y]] == y)) continue;
    const std::optional<Line> line = fit_line(series[*partners[y]], series[y]);
    if (!line) continue;
    const NodeId level =
        plus(signals[y].feature.value, -line->slope, signals[*partners[y]].feature.value);
    const NodeId distance = graph_.unary(Op::Abs, plus(level, -line->intercept, {}));
    for (const NodeId value : {level, distance}) {
      families[y].push_back(vocabulary_.derive(value, kTuning.price_of_fit));
    }
    for (const std::int64_t steps : widths_) {
      const NodeId size = graph_.moving(Op::MovingMean, distance, steps);
      families[y].push_back(
          vocabulary_.derive(size, kTuning.price_of_fit + kTuning.price_of_statistic));
    }
  }
  return families;
}

std::vector<Feature> Proposer::weighted_sums(std::span<const Measured> signals,
                                             std::span<const std::uint32_t> points) {
  std::vector<bool> unwanted;
  for (const std::uint32_t point : points) unwanted.push_back(sample_.weights[point].positive > 0);
  std::vector<Feature> features;
  for (const WeightedSum& terms :
       fit_sums(series_of(signals, points), unwanted, kTuning.most_summands)) {
    FORESTL_ASSERT(terms.size() >= 2 && terms.front().weight == 1);
    NodeId sum = signals[terms.front().series].feature.value;
    for (const auto& [series, weight] : std::span(terms).subspan(1)) {
      sum = plus(sum, weight, signals[series].feature.value);
    }
    const auto further = static_cast<double>(terms.size() - 1);
    features.push_back(vocabulary_.derive(sum, kTuning.price_of_fit * further));
  }
  return features;
}

}  // namespace forestl::mining::learn
