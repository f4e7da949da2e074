#pragma once

#include <cstdint>
#include <vector>

#include "runtime/mining/logs/table.hpp"

namespace forestl::mining::logs {

/// A rule, and its merit net of the price of its terms.
struct Rated {
  Rule rule;
  double worth = 0;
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

  Beam(Table& table, Watch& watch, Limits limits, const data::Truth& covered, double beta);

  /// Grows rules a term at a time. Gives those that it built upon or polished, the best first.
  std::vector<Rated> grow();
  /// Replaces, drops and adds single terms for as long as that helps.
  Rated polish(Rule rule);

  Rated rate(Rule rule);
  double worth_of_nothing() const { return judge_.merit(Tally()); }
  /// Whether the rule goes with the label by more than the best of so many would by chance.
  bool beats_chance(const Rule& rule);

 private:
  struct Candidate;

  Opening open(const Rule& rule, std::size_t slot);
  double ceiling(const Opening& opening) const;
  std::vector<Rule> extensions(const Rule& rule) const;
  std::vector<Rule> next_level(const std::vector<Rule>& parents, std::vector<Rated>& found);
  std::vector<Rule> pick_diverse(const std::vector<Rule>& stems,
                                 std::array<std::vector<Candidate>, 2>& rankings);
  bool improve(Rated& best, Rule rule, std::size_t slot);

  Table& table_;
  Watch& watch_;
  Limits limits_;
  data::Truth open_;
  Judge judge_;
};

}  // namespace forestl::mining::logs
