#pragma once

#include <map>
#include <utility>
#include <vector>

#include "runtime/mining/learn/histograms.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

namespace forestl::mining::learn {

/// What one search for rules may use, and at what cost.
struct Scope {
  Penalty penalty;
  /// Terms are sought with windows up to this and rates up to half of it; `scan_near` may then
  /// stretch a window to twice as far.
  std::int64_t horizon = ir::kUnbounded;
  std::vector<Feature> proposed;  ///< Beside those of the vocabulary.
};

/// How many steps before a scored one the terms of a rule are read.
std::uint32_t lag_of(const Problem& problem);

/// Every term that a beam may use, evaluated on a sample of the problem's scored steps. It only
/// guides the search: the scores that users see come from the formulas, on all steps.
class TermIndex {
 public:
  /// See `draw_sample` for `hard_negatives`.
  TermIndex(Problem& problem, SearchControl& control, const Scope& scope,
            const data::Truth& hard_negatives);

  const Context& context() const { return problem_.context; }
  const Sample& sample() const { return counting_.sample; }
  /// How many literals a rule has before its condition: one with controls, else none.
  std::size_t guards() const { return problem_.vocabulary.controls().empty() ? 0 : 1; }

  /// The splits of each feature that may fill literal `place` of a rule.
  std::vector<BestSplits> scan(std::size_t place, const Slot& slot, const RuleScorer& scorer) const;
  /// The same for each of `slots`, a feature at a time, whose levels then stay in the cache.
  std::vector<std::vector<BestSplits>> scan(std::size_t place, std::span<const Slot> slots,
                                            const RuleScorer& scorer) const;
  /// Those of the feature of `term`, with windows close to its own.
  BestSplits scan_near(const Term& term, const Slot& slot, const RuleScorer& scorer);

  /// The points at which a term or rule holds. If `place` is given, that literal counts as
  /// `assumed`.
  const data::Truth& holds(const Term& term);
  data::Truth holds(const Rule& rule, std::optional<std::size_t> place = {}, bool assumed = false);

  /// Those of the rule's condition, as the `operators` setting counts them.
  std::int64_t operators(const Rule& rule) const;
  ir::NodeId formula(const Rule& rule) const;

 private:
  std::vector<BinnedFeature> binned_from(std::span<const Feature> features) const;
  void add_conditions(std::span<const Feature> proposed);
  void keep_most_promising(std::size_t count);
  void add_guards();
  std::span<const std::uint32_t> times_for(const BinnedFeature& feature) const;
  std::vector<Window> offered(std::vector<Window> windows) const;
  WindowHistograms coarse_histograms(std::size_t feature) const;
  ir::NodeId formula(const Term& term) const;

  Problem& problem_;
  SearchControl& control_;
  std::int64_t horizon_;
  std::vector<std::uint32_t> times_;
  std::vector<std::int64_t> rates_;
  const Counting counting_;
  std::vector<BinnedFeature> binned_;
  std::vector<WindowHistograms> conditions_;
  std::vector<WindowHistograms> guards_;
  std::map<std::pair<std::size_t, Window>, WindowHistograms> nearby_;
  std::map<Term, data::Truth> known_;
};

}  // namespace forestl::mining::learn
