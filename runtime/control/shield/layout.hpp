#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/rule_table.hpp"
#include "runtime/control/shield/effort.hpp"
#include "runtime/control/shield/groups.hpp"
#include "runtime/control/shield/rule.hpp"

namespace forestl::control {

/// What the search changes: rules for the first site of each family. They stand for the same rules
/// at all its sites.
using Shield = std::vector<Rule>;

/// The parts of the label that a controller can avoid as they stand.
CauseList direct_causes(ir::Graph& graph, const Problem& problem);

/// Turns a shield into causes, and into a table that does the same in a hostile loop.
class Layout {
 public:
  Layout(Context& context, const Problem& problem);

  const Problem& problem() const { return problem_; }
  const Effort& effort() const { return effort_; }
  std::span<const Feature> features() const { return features_; }
  std::span<const ir::Signal> controls() const { return problem_.system.controls; }
  std::span<const lower::ControlGroup> groups() const { return groups_; }
  std::span<const Family> families() const { return families_; }
  const CauseList& direct() const { return direct_; }
  std::size_t family_of(const Rule& rule) const;
  bool is_tied() const { return families_.size() < groups_.size(); }

  /// The same, but each site is a family of its own.
  Layout untied() const;
  /// The same, but no rule reads a feature that `adds_memory`.
  Layout forgetful() const;

  /// The closed loop of `system`, whose last `table_features` variables are what a table reads.
  ir::TransitionSystem loop(const ir::System& system) const;
  std::size_t table_features() const { return features_.size() + fixed_.size(); }

  /// The rules of all sites.
  std::vector<Rule> expand(const Shield& shield) const;
  lower::RuleTable table(const Shield& shield) const;
  /// With the direct ones.
  CauseList causes(const Shield& shield) const;
  /// Whether it keeps to `operators` and `max_causes`.
  bool allows(const Shield& shield) const;

 private:
  /// Where a direct cause forbids one combination.
  struct Fixed {
    ir::NodeId formula;
    std::size_t combination;
  };

  void add_fixed(ir::NodeId cause);
  void add_to(lower::RuleTable& table, const Rule& rule) const;

  ir::Graph& graph_;
  const Problem& problem_;
  Effort effort_;
  std::vector<Feature> features_;
  CauseList direct_;
  std::vector<lower::ControlGroup> groups_;
  std::vector<std::size_t> group_of_;
  std::vector<Family> families_;
  std::vector<Fixed> fixed_;
  CauseList watched_;  ///< The terms of the label that the table has to prevent.
};

}  // namespace forestl::control
