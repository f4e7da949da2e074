#include "runtime/mining/logs/table.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/mining/logs/tuning.hpp"
#include "runtime/parallel.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::logs {
namespace {

using ir::NodeId;
using ir::Op;

constexpr std::size_t kMostNearbyPanels = 128;
constexpr std::size_t kMostKnownTerms = 16'384;

/// `make(i)` for each i below `count`, made in parallel.
template <class Make>
auto make_each(int threads, std::size_t count, const Make& make) {
  using Made = decltype(make(count));
  std::vector<std::optional<Made>> slots(count);
  parallel_for(threads, count, [&](std::size_t i, int) { slots[i] = make(i); });
  std::vector<Made> made;
  made.reserve(count);
  for (std::optional<Made>& slot : slots) made.push_back(std::move(*slot));
  return made;
}

std::vector<std::uint32_t> usable_times(const Problem& problem, std::int64_t horizon) {
  std::vector<std::uint32_t> times{0};
  for (const std::int64_t time : problem.settings.times) {
    if (time > 0 && time - time / 2 <= horizon &&
        std::cmp_less(time, problem.dataset.longest_trace())) {
      times.push_back(static_cast<std::uint32_t>(time));
    }
  }
  return times;
}

/// With controls, a condition stands under `prev`.
std::uint32_t lag_of(const Problem& problem) {
  return problem.vocabulary.controls().empty() ? 0 : 1;
}

}  // namespace

Table::Table(Problem& problem, Watch& watch, Tariff tariff, std::int64_t horizon,
             const data::Truth& suspects)
    : problem_(problem),
      watch_(watch),
      horizon_(horizon),
      times_(usable_times(problem, horizon)),
      rates_(problem.settings.rates),
      counting_{
          draw_sample(problem.dataset, problem.target, suspects, times_.back() + lag_of(problem)),
          engine::LevelKernels(problem.context.engine), lag_of(problem), tariff} {
  std::erase_if(rates_, [&](std::int64_t lag) { return lag > horizon / 2; });
  try {
    add_conditions();
    add_guards();
  } catch (const Interrupted&) {
    // No beam goes on after this, so the causes so far can still be given.
    if (!watch.expired()) throw;
  }
}

std::vector<Ladder> Table::ladders_of(std::span<const Feature> features) const {
  std::vector<std::vector<Feature>> families;
  for (const Feature& feature : features)
    families.push_back(problem_.vocabulary.derived_from(feature, rates_));
  std::vector<Ladder> ladders;
  const auto make = [&](std::size_t i) {
    return make_ladders(problem_.context, problem_.dataset, sample(), families[i]);
  };
  for (std::vector<Ladder>& made : make_each(problem_.context.threads, features.size(), make)) {
    std::ranges::move(made, std::back_inserter(ladders));
  }
  return ladders;
}

void Table::add_conditions() {
  const std::vector<Feature> features = problem_.vocabulary.explaining();
  for (std::size_t first = 0; first < features.size() && !watch_.expired();
       first += kTuning.features_at_once) {
    const std::size_t count = std::min(kTuning.features_at_once, features.size() - first);
    for (Ladder& ladder : ladders_of(std::span(features).subspan(first, count))) {
      const bool is_copy = std::ranges::any_of(ladders_, [&](const Ladder& earlier) {
        return earlier.reversible == ladder.reversible && earlier.levels == ladder.levels;
      });
      if (!is_copy && !times_for(ladder).empty()) ladders_.push_back(std::move(ladder));
    }
    if (ladders_.size() > 2 * kTuning.most_binned_features)
      keep_most_promising(kTuning.most_binned_features);
  }
  keep_most_promising(kTuning.most_binned_features);
  verbose(context(), "{} features give {} binned ones, on {} sampled steps", features.size(),
          ladders_.size(), sample().points.size());
  conditions_ = make_each(problem_.context.threads, ladders_.size(),
                          [&](std::size_t i) { return coarse_panel(i); });
}

void Table::keep_most_promising(std::size_t count) {
  if (ladders_.size() <= count) return;
  const data::Truth everywhere(sample().points.size(), true);
  const Opening opening{positions(everywhere)};
  const Judge judge(sample().tally(everywhere), {}, problem_.settings.beta);
  const std::vector<double> promises =
      make_each(problem_.context.threads, ladders_.size(), [&](std::size_t i) {
        const auto [plain, temporal] = coarse_panel(i).scan(opening, judge).by_promise;
        return std::max(plain.worth, temporal.worth);
      });
  std::vector<std::size_t> order(ladders_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return promises[i]; });
  order.resize(count);
  std::ranges::sort(order);
  std::vector<Ladder> kept;
  for (const std::size_t i : order) kept.push_back(std::move(ladders_[i]));
  ladders_ = std::move(kept);
}

/// `historically[1,b]` is `historically[0,b-1]` a step earlier, where all terms are read.
void Table::add_guards() {
  std::vector<Window> windows{{0, 0, true}};
  for (const std::uint32_t time : times_) {
    if (time > 1) windows.push_back({0, time - 1, true});
  }
  for (Ladder& ladder : ladders_of(problem_.vocabulary.controls())) {
    guards_.emplace_back(ladder, ladders_.size(), false, windows, counting_);
    ladders_.push_back(std::move(ladder));
  }
}

/// The label's own signals explain nothing at the label's own step.
std::span<const std::uint32_t> Table::times_for(const Ladder& ladder) const {
  return std::span(times_).subspan(ladder.feature.reads_label && counting_.lag == 0 ? 1 : 0);
}

/// `times_` always has 0, for an atom by itself. A window starts there only if the settings allow.
std::vector<Window> Table::offered(std::vector<Window> windows) const {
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

Panel Table::coarse_panel(std::size_t number) const {
  const Ladder& ladder = ladders_[number];
  const std::span<const std::uint32_t> times = times_for(ladder);
  const auto end = std::upper_bound(times.begin() + 1, times.end(), horizon_);
  std::vector<Window> windows =
      offered(coarse_windows({times.begin(), end}, ladder.feature.lag > 0));
  return {ladder, number, ladder.reversible, std::move(windows), counting_};
}

std::vector<Offers> Table::scan(std::size_t slot, const Opening& opening,
                                const Judge& judge) const {
  const std::vector<Panel>& panels = slot < guards() ? guards_ : conditions_;
  return make_each(problem_.context.threads, panels.size(),
                   [&](std::size_t i) { return panels[i].scan(opening, judge); });
}

Offers Table::scan_near(const Term& term, const Opening& opening, const Judge& judge) {
  if (nearby_.size() == kMostNearbyPanels) nearby_.clear();
  const Ladder& ladder = ladders_[term.ladder];
  const auto entry =
      nearby_.try_emplace({term.ladder, term.window}, ladder, term.ladder, ladder.reversible,
                          offered(nearby_windows(times_for(ladder), term.window)), counting_);
  return entry.first->second.scan(opening, judge);
}

const data::Truth& Table::holds(const Term& term) {
  if (known_.size() == kMostKnownTerms) known_.clear();
  const auto [entry, is_new] = known_.try_emplace(term, sample().points.size());
  if (is_new) {
    std::vector<Ladder::Level> levels(sample().points.size());
    counting_.kernels.window(term.window.op(), term.window.interval(counting_.lag),
                             ladders_[term.ladder].levels.data(), sample().points, levels.data(),
                             1);
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const bool holds = (levels[i] > term.rung) != term.reversed;
      entry->second.words()[i / 64] |= std::uint64_t{holds} << (i % 64);
    }
  }
  return entry->second;
}

data::Truth Table::holds(const Rule& rule, std::optional<std::size_t> slot, bool assumed) {
  const data::Truth assumption(sample().points.size(), assumed);
  const auto link = [&](std::size_t i) -> const data::Truth& {
    return i == slot ? assumption : holds(rule[i].term);
  };
  data::Truth result(sample().points.size(), true);
  for (std::size_t i = guards(); i < rule.size(); ++i) {
    if (rule[i].is_alternative) {
      result |= link(i);
    } else {
      result &= link(i);
    }
  }
  if (guards() > 0 && !rule.empty()) result &= link(0);
  return result;
}

std::int64_t Table::operators(const Rule& rule) const {
  std::int64_t count = 0;
  for (std::size_t i = guards(); i < rule.size(); ++i) {
    count += (i > guards() ? 1 : 0) + (rule[i].term.is_temporal() ? 1 : 0);
  }
  return count;
}

NodeId Table::formula(const Term& term) const {
  ir::Graph& graph = problem_.context.graph;
  const NodeId atom = ladders_[term.ladder].atom(graph, term.rung, term.reversed);
  if (!term.is_temporal()) return atom;
  const auto [near, far, lowest] = term.window;
  const bool always = near < far && lowest != term.reversed;
  return graph.temporal(always ? Op::Historically : Op::Once, {near, far}, atom);
}

NodeId Table::formula(const Rule& rule) const {
  ir::Graph& graph = problem_.context.graph;
  ir::Clause clause;
  if (guards() > 0) {
    const Term& guard = rule.front().term;
    clause.guard = ir::held(graph, ladders_[guard.ladder].atom(graph, guard.rung, false),
                            guard.window.far + 1);
  }
  for (const Link& link : std::span(rule).subspan(guards())) {
    NodeId term = formula(link.term);
    if (link.is_alternative) {
      term = graph.binary(Op::Or, graph.all_of(std::exchange(clause.terms, {})), term);
    }
    clause.terms.push_back(term);
  }
  return clause.formula(graph);
}

}  // namespace forestl::mining::logs
