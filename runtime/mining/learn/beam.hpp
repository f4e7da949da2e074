#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "runtime/mining/learn/term_index.hpp"

namespace forestl::mining::learn {

/// A rule, and its quality net of the penalties of its terms.
struct ScoredRule {
  Rule rule;
  double objective = 0;
};

/// Searches for the one rule that best completes the rules that hold at `covered`.
class Beam {
 public:
  struct Limits {
    std::size_t width = 1;
    std::int64_t operators = 0;
    std::int64_t patience = 1;  ///< Terms that may be added in a row for no better rule.
    bool alternatives = false;  ///< Whether a condition may have `or` in it.
  };

  Beam(TermIndex& index, SearchControl& control, Limits limits, const data::Truth& covered,
       Measure measure);

  /// Grows rules a term at a time. Gives those that it built upon or polished, the best first.
  std::vector<ScoredRule> grow();
  /// Replaces, drops and adds single terms for as long as that helps.
  ScoredRule polish(Rule rule);

  ScoredRule rate(Rule rule);
  double objective_of_nothing() const { return scorer_.quality(Counts()); }
  /// Whether the rule goes with the label by more than the best of so many would by chance.
  bool beats_chance(const Rule& rule);

 private:
  struct Candidate;

  Slot open(const Rule& rule, std::size_t place);
  double ceiling(const Slot& slot) const;
  std::vector<Rule> extensions(const Rule& rule) const;
  std::vector<Rule> next_level(const std::vector<Rule>& parents, std::vector<ScoredRule>& found);
  std::vector<Rule> pick_diverse(const std::vector<Rule>& prefixes,
                                 std::array<std::vector<Candidate>, 2>& rankings);
  Split best_split(std::size_t place, const Slot& slot);
  bool improve(ScoredRule& best, Rule rule, std::size_t place);

  TermIndex& index_;
  SearchControl& control_;
  Limits limits_;
  data::Truth open_;
  RuleScorer scorer_;
  /// By whether the slot is a guard's, and by all that it holds.
  std::map<std::tuple<bool, bool, std::uint32_t, std::uint32_t, std::vector<std::uint32_t>>, Split>
      polished_;
};

}  // namespace forestl::mining::learn
