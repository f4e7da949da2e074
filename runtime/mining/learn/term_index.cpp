#include "runtime/mining/learn/term_index.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/mining/learn/tuning.hpp"
#include "runtime/parallel.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using ir::NodeId;
using ir::Op;

constexpr std::size_t kMostNearbyHistograms = 128;
constexpr std::size_t kMostKnownTerms = 16'384;

std::vector<std::uint32_t> usable_times(const Problem& problem, std::int64_t horizon) {
  std::vector<std::uint32_t> times{0};
  for (const std::int64_t time : problem.settings.times) {
    if (time > 0 && time - time / 2 <= horizon &&
        std::cmp_less(time, problem.dataset.longest_trace())) {
      times.push_back(static_cast<std::uint32_t>(time));
    }
  }
  if (problem.settings.per_trace && problem.settings.times.back() == ir::kUnbounded) {
    times.push_back(Window::kEndless);
  }
  return times;
}

}  // namespace

std::uint32_t lag_of(const Problem& problem) {
  return problem.vocabulary.controls().empty() ? 0 : static_cast<std::uint32_t>(problem.lag());
}

TermIndex::TermIndex(Problem& problem, SearchControl& control, const Scope& scope,
                     const data::Truth& hard_negatives)
    : problem_(problem),
      control_(control),
      horizon_(scope.horizon),
      times_(usable_times(problem, horizon_)),
      rates_(problem.settings.rates),
      counting_{draw_sample(problem.dataset, problem.target, hard_negatives,
                            problem.settings.per_trace ? Window::kEndless
                                                       : times_.back() + lag_of(problem)),
                engine::LevelKernels(problem.context.engine), lag_of(problem), scope.penalty} {
  std::erase_if(rates_, [&](std::int64_t lag) { return lag > horizon_ / 2; });
  try {
    add_conditions(scope.proposed);
    add_guards();
  } catch (const Interrupted&) {
    // No beam goes on after this, so the causes so far can still be given.
    if (!control.expired()) throw;
  }
}

std::vector<BinnedFeature> TermIndex::binned_from(std::span<const Feature> features) const {
  std::vector<std::vector<Feature>> families;
  for (const Feature& feature : features) {
    // Its fitted cuts come first, so that they win ties.
    Feature fitted = feature;
    fitted.domain = problem_.vocabulary.fitted_cuts(feature);
    if (!fitted.domain.empty()) families.push_back({fitted});
    families.push_back(problem_.vocabulary.derived_from(feature, rates_));
  }
  std::vector<BinnedFeature> binned;
  const auto make = [&](std::size_t i) {
    return bin_features(problem_.context, problem_.dataset, sample(), families[i]);
  };
  for (std::vector<BinnedFeature>& made :
       make_each(problem_.context.threads, families.size(), make)) {
    std::ranges::move(made, std::back_inserter(binned));
  }
  return binned;
}

void TermIndex::add_conditions(std::span<const Feature> proposed) {
  std::vector<Feature> features = problem_.vocabulary.explaining();
  features.insert(features.end(), proposed.begin(), proposed.end());
  for (std::size_t first = 0; first < features.size() && !control_.expired();
       first += kTuning.features_at_once) {
    const std::size_t count = std::min(kTuning.features_at_once, features.size() - first);
    for (BinnedFeature& feature : binned_from(std::span(features).subspan(first, count))) {
      const bool is_copy = std::ranges::any_of(binned_, [&](const BinnedFeature& earlier) {
        return earlier.reversible == feature.reversible && earlier.levels == feature.levels;
      });
      if (!is_copy && !times_for(feature).empty()) binned_.push_back(std::move(feature));
    }
    if (binned_.size() > 2 * kTuning.most_binned_features)
      keep_most_promising(kTuning.most_binned_features);
  }
  keep_most_promising(kTuning.most_binned_features);
  verbose(context(), "{} features give {} binned ones, on {} sampled steps", features.size(),
          binned_.size(), sample().points.size());
  conditions_ = make_each(problem_.context.threads, binned_.size(),
                          [&](std::size_t i) { return coarse_histograms(i); });
}

void TermIndex::keep_most_promising(std::size_t count) {
  if (binned_.size() <= count) return;
  const data::Truth everywhere(sample().points.size(), true);
  const Slot slot(sample(), everywhere);
  const RuleScorer scorer(slot.counts, {}, {});
  const std::vector<double> correlations =
      make_each(problem_.context.threads, binned_.size(), [&](std::size_t i) {
        const auto [plain, temporal] = coarse_histograms(i).scan(slot, scorer).by_correlation;
        return std::max(plain.objective, temporal.objective);
      });
  std::vector<std::size_t> order(binned_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return correlations[i]; });
  order.resize(count);
  std::ranges::sort(order);
  std::vector<BinnedFeature> kept;
  for (const std::size_t i : order) kept.push_back(std::move(binned_[i]));
  binned_ = std::move(kept);
}

/// `historically[1,b]` is `historically[0,b-1]` a step earlier, where all terms are read.
void TermIndex::add_guards() {
  std::vector<Window> windows{{0, 0, true}};
  for (const std::uint32_t time : times_) {
    if (time > 1 && time < Window::kEndless) windows.push_back({0, time - 1, true});
  }
  for (BinnedFeature& feature : binned_from(problem_.vocabulary.controls())) {
    guards_.emplace_back(feature, binned_.size(), false, windows, counting_);
    binned_.push_back(std::move(feature));
  }
}

/// The label's own signals explain nothing at the label's own step.
std::span<const std::uint32_t> TermIndex::times_for(const BinnedFeature& feature) const {
  return std::span(times_).subspan(feature.source.reads_label && counting_.lag == 0 ? 1 : 0);
}

/// `times_` always has 0, for an atom by itself. A window starts there only if the settings allow.
std::vector<Window> TermIndex::offered(std::vector<Window> windows) const {
  if (problem_.settings.times.front() == 0) return windows;
  const std::uint32_t first = times_[std::min<std::size_t>(1, times_.size() - 1)];
  for (Window& window : windows) {
    if (window.near == 0 && window.far > 0)
      window = {first, window.far, window.lowest && first < window.far};
  }
  std::ranges::sort(windows);
  windows.erase(std::ranges::unique(windows).begin(), windows.end());
  return windows;
}

WindowHistograms TermIndex::coarse_histograms(std::size_t number) const {
  const BinnedFeature& feature = binned_[number];
  const std::span<const std::uint32_t> times = times_for(feature);
  std::vector<std::uint32_t> near(times.begin(),
                                  std::upper_bound(times.begin() + 1, times.end(), horizon_));
  if (times.back() == Window::kEndless && near.back() < times.back()) near.push_back(times.back());
  std::vector<Window> windows = offered(coarse_windows(near, feature.source.lag > 0));
  return {feature, number, feature.reversible, std::move(windows), counting_};
}

std::vector<BestSplits> TermIndex::scan(std::size_t place, const Slot& slot,
                                        const RuleScorer& scorer) const {
  return std::move(scan(place, {&slot, 1}, scorer).front());
}

std::vector<std::vector<BestSplits>> TermIndex::scan(std::size_t place, std::span<const Slot> slots,
                                                     const RuleScorer& scorer) const {
  const std::vector<WindowHistograms>& histograms = place < guards() ? guards_ : conditions_;
  std::vector splits(slots.size(), std::vector<BestSplits>(histograms.size()));
  parallel_for(problem_.context.threads, histograms.size(), [&](std::size_t feature, int) {
    for (std::size_t i = 0; i < slots.size(); ++i) {
      splits[i][feature] = histograms[feature].scan(slots[i], scorer);
    }
  });
  return splits;
}

BestSplits TermIndex::scan_near(const Term& term, const Slot& slot, const RuleScorer& scorer) {
  if (nearby_.size() == kMostNearbyHistograms) nearby_.clear();
  const BinnedFeature& feature = binned_[term.feature];
  const auto entry =
      nearby_.try_emplace({term.feature, term.window}, feature, term.feature, feature.reversible,
                          offered(nearby_windows(times_for(feature), term.window)), counting_);
  return entry.first->second.scan(slot, scorer);
}

const data::Truth& TermIndex::holds(const Term& term) {
  if (known_.size() == kMostKnownTerms) known_.clear();
  const auto [entry, is_new] = known_.try_emplace(term, sample().points.size());
  if (is_new) {
    FORESTL_ASSERT(term.window.near <= term.window.far && term.window.far <= times_.back());
    std::vector<BinnedFeature::Level> levels(sample().points.size());
    counting_.kernels.window(term.window.op(), term.window.interval(counting_.lag),
                             binned_[term.feature].levels.data(), sample().points, levels.data(),
                             1);
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const bool holds = (levels[i] > term.cut) != term.reversed;
      entry->second.words()[i / 64] |= std::uint64_t{holds} << (i % 64);
    }
  }
  return entry->second;
}

data::Truth TermIndex::holds(const Rule& rule, std::optional<std::size_t> place, bool assumed) {
  const data::Truth assumption(sample().points.size(), assumed);
  const auto literal = [&](std::size_t i) -> const data::Truth& {
    return i == place ? assumption : holds(rule[i].term);
  };
  data::Truth result(sample().points.size(), true);
  for (std::size_t i = guards(); i < rule.size(); ++i) {
    if (rule[i].is_alternative) {
      result |= literal(i);
    } else {
      result &= literal(i);
    }
  }
  if (guards() > 0 && !rule.empty()) result &= literal(0);
  return result;
}

std::int64_t TermIndex::operators(const Rule& rule) const {
  std::int64_t count = 0;
  for (std::size_t i = guards(); i < rule.size(); ++i) {
    count += (i > guards() ? 1 : 0) + (rule[i].term.is_temporal() ? 1 : 0);
  }
  return count;
}

NodeId TermIndex::formula(const Term& term) const {
  ir::Graph& graph = problem_.context.graph;
  const NodeId atom = binned_[term.feature].atom(graph, term.cut, term.reversed);
  if (!term.is_temporal()) return atom;
  const auto [near, far, lowest] = term.window;
  const bool always = near < far && lowest != term.reversed;
  return graph.temporal(always ? Op::Historically : Op::Once, term.window.interval(0), atom);
}

NodeId TermIndex::formula(const Rule& rule) const {
  ir::Graph& graph = problem_.context.graph;
  FORESTL_ASSERT(rule.size() >= guards());
  ir::Clause clause{.lag = counting_.lag};
  if (guards() > 0) {
    const Term& guard = rule.front().term;
    clause.guard = ir::held(graph, binned_[guard.feature].atom(graph, guard.cut, false),
                            guard.window.far + 1, clause.lag);
  }
  for (const Literal& literal : std::span(rule).subspan(guards())) {
    NodeId term = formula(literal.term);
    if (literal.is_alternative) {
      term = graph.binary(Op::Or, graph.all_of(std::exchange(clause.terms, {})), term);
    }
    clause.terms.push_back(term);
  }
  return clause.formula(graph);
}

}  // namespace forestl::mining::learn
