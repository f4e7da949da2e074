#pragma once

#include <map>
#include <utility>
#include <vector>

#include "runtime/mining/logs/panel.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/watch.hpp"

namespace forestl::mining::logs {

/// Every term that a beam may use, evaluated on a sample of the problem's scored steps. It only
/// guides the search: the scores that users see come from the formulas, on all steps.
class Table {
 public:
  /// Terms are sought with windows up to `horizon` and rates up to half of it; `scan_near` may then
  /// stretch a window to twice as far. See `draw_sample` for `suspects`.
  Table(Problem& problem, Watch& watch, Tariff tariff, std::int64_t horizon,
        const data::Truth& suspects);

  const Context& context() const { return problem_.context; }
  const Sample& sample() const { return counting_.sample; }
  /// How many links a rule has before its condition: one with controls, else none.
  std::size_t guards() const { return counting_.lag; }

  /// The offers of each ladder that may fill link `slot` of a rule.
  std::vector<Offers> scan(std::size_t slot, const Opening& opening, const Judge& judge) const;
  /// Those of the ladder of `term`, with windows close to its own.
  Offers scan_near(const Term& term, const Opening& opening, const Judge& judge);

  /// The points at which a term or rule holds. If `slot` is given, that link counts as `assumed`.
  const data::Truth& holds(const Term& term);
  data::Truth holds(const Rule& rule, std::optional<std::size_t> slot = {}, bool assumed = false);

  /// Those of the rule's condition, as the `operators` setting counts them.
  std::int64_t operators(const Rule& rule) const;
  ir::NodeId formula(const Rule& rule) const;

 private:
  std::vector<Ladder> ladders_of(std::span<const Feature> features) const;
  void add_conditions();
  void keep_most_promising(std::size_t count);
  void add_guards();
  std::span<const std::uint32_t> times_for(const Ladder& ladder) const;
  std::vector<Window> offered(std::vector<Window> windows) const;
  Panel coarse_panel(std::size_t ladder) const;
  ir::NodeId formula(const Term& term) const;

  Problem& problem_;
  Watch& watch_;
  std::int64_t horizon_;
  std::vector<std::uint32_t> times_;
  std::vector<std::int64_t> rates_;
  const Counting counting_;
  std::vector<Ladder> ladders_;
  std::vector<Panel> conditions_;
  std::vector<Panel> guards_;
  std::map<std::pair<std::size_t, Window>, Panel> nearby_;
  std::map<Term, data::Truth> known_;
};

}  // namespace forestl::mining::logs
