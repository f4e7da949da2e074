#include "runtime/control/proof/ranking.hpp"

#include <algorithm>
#include <ranges>

#include "runtime/control/proof/domains.hpp"

namespace forestl::control::proof {
namespace {

/// These bound the size of one step's formula.
constexpr std::int64_t kMostEntries = 4096;
constexpr std::int64_t kMostRivals = 256;

z3::expr count(z3::context& z3, std::span<const z3::expr> formulas) {
  z3::expr sum = z3.real_val(0);
  for (const z3::expr& formula : formulas)
    sum = sum + select(formula, z3.real_val(1), z3.real_val(0));
  return sum;
}

}  // namespace

/// Reads the factors under other controls than those that are chosen.
class Ranking::Trials {
 public:
  Trials(const Ranking& ranking, Encoder& encoder, const std::vector<Term>& samples)
      : z3(encoder.encoding.z3),
        ranking_(ranking),
        chosen_(samples),
        tried_(samples),
        step_(encoder, samples) {
    for (const ir::Factor& factor : ranking.factors_.list) {
      for (const ir::Factor::Literal& literal : factor.literals) step_.read(literal.formula);
      met.push_back(verdict(factor, {}));
    }
  }

  const Term& chosen(std::size_t control) const {
    return chosen_[ranking_.first_control_ + control];
  }
  Term& tried(std::size_t control) { return tried_[ranking_.first_control_ + control]; }
  void try_member(std::size_t control, std::size_t index) {
    tried(control) = constant(z3, ranking_.controller_.controls[control].members[index]);
  }
  void reset() { tried_ = chosen_; }
  z3::expr forbids(const ir::Factor& factor) {
    return verdict(factor, step_.read_again(factor.varying, tried_));
  }

  z3::context& z3;
  std::vector<z3::expr> met;  ///< Whether each factor forbids the chosen controls.

 private:
  z3::expr verdict(const ir::Factor& factor, const Terms& changed) {
    z3::expr all = z3.bool_val(true);
    for (const auto& [formula, holds] : factor.literals) {
      const Term& term = changed.contains(formula) ? changed.at(formula) : step_.read(formula);
      all = both(all, holds ? term.value : negation(term.value));
    }
    return all;
  }

  const Ranking& ranking_;
  const std::vector<Term>& chosen_;
  std::vector<Term> tried_;
  Step step_;
};

Ranking::Ranking(const ir::Graph& graph, const ir::TransitionSystem& loop)
    : controller_(loop.controller.value()),
      first_control_(loop.first_control),
      factors_(graph, controller_),
      buckets_(ir::plan_elimination(graph, controller_, factors_.list)) {
  std::int64_t entries = 0;
  for (const ir::Bucket& bucket : *buckets_) {
    if (!bucket.factors.empty() || !bucket.children.empty()) entries += bucket.entries;
  }
  if (entries > kMostEntries) buckets_.reset();
}

z3::expr Ranking::constrain(Encoder& encoder, const std::vector<Term>& samples,
                            Proposal proposal) const {
  Trials trials(*this, encoder, samples);
  const z3::expr is_forbidden = any_of(trials.z3, trials.met);
  const z3::expr is_dead_end = negation(buckets_ ? has_allowed(trials) : has_allowed_probe(trials));
  std::vector<z3::expr>& constraints = encoder.encoding.constraints;
  constraints.push_back(either(negation(is_forbidden), is_dead_end));
  const auto is_given = [](const std::optional<Term>& proposed) { return proposed.has_value(); };
  if (controller_.fallback == ir::Fallback::Fewest) {
    constraints.push_back(is_best(trials, proposal));
  } else if (std::ranges::any_of(proposal, is_given)) {
    constraints.push_back(either(is_forbidden, is_best(trials, proposal)));
  }
  return is_forbidden;
}

/// Bucket elimination, with a formula in each entry of a table.
z3::expr Ranking::has_allowed(Trials& trials) const {
  const std::vector<ir::Bucket>& buckets = buckets_.value();
  const auto size_of = [&](std::size_t control) {
    return controller_.controls[control].members.size();
  };
  std::vector<std::size_t> indices(controller_.controls.size());
  std::vector<std::vector<z3::expr>> messages(buckets.size());
  const auto message_of = [&](std::size_t child) {
    std::size_t row = 0;
    for (const std::size_t control : buckets[child].neighbours | std::views::reverse) {
      row = row * size_of(control) + indices[control];
    }
    return messages[child].at(row);
  };
  z3::expr all = trials.z3.bool_val(true);
  for (std::size_t i = 0; i < factors_.list.size(); ++i) {
    if (factors_.list[i].controls.empty()) all = both(all, negation(trials.met[i]));
  }
  for (std::size_t i = 0; i < buckets.size(); ++i) {
    const ir::Bucket& bucket = buckets[i];
    if (bucket.factors.empty() && bucket.children.empty()) {
      messages[i].assign(bucket.rows, trials.z3.bool_val(true));
      continue;
    }
    for (std::int64_t row = 0; row < bucket.rows; ++row) {
      auto digits = static_cast<std::size_t>(row);
      for (const std::size_t control : bucket.neighbours) {
        trials.try_member(control, indices[control] = digits % size_of(control));
        digits /= size_of(control);
      }
      std::vector<z3::expr> entries;
      for (std::size_t index = 0; index < size_of(bucket.control); ++index) {
        trials.try_member(bucket.control, indices[bucket.control] = index);
        z3::expr entry = trials.z3.bool_val(true);
        for (const std::size_t factor : bucket.factors) {
          entry = both(entry, negation(trials.forbids(factors_.list[factor])));
        }
        for (const std::size_t child : bucket.children) entry = both(entry, message_of(child));
        entries.push_back(entry);
      }
      messages[i].push_back(any_of(trials.z3, entries));
    }
    if (bucket.neighbours.empty()) all = both(all, messages[i].front());
  }
  return all;
}

/// Whether one of a few combinations is allowed, which is enough to rule a dead end out.
z3::expr Ranking::has_allowed_probe(Trials& trials) const {
  constexpr std::size_t kIntervals = 8;
  std::vector<z3::expr> probes;
  for (std::size_t probe = 0; probe <= kIntervals; ++probe) {
    for (std::size_t control = 0; control < controller_.controls.size(); ++control) {
      trials.try_member(control,
                        (controller_.controls[control].members.size() - 1) * probe / kIntervals);
    }
    std::vector<z3::expr> met;
    for (const ir::Factor& factor : factors_.list) met.push_back(trials.forbids(factor));
    probes.push_back(negation(any_of(trials.z3, met)));
  }
  return any_of(trials.z3, probes);
}

/// The chosen controls are compared with every combination if those are few. Otherwise their rivals
/// are the proposal, and each change of one control, which is exact where no cause links two.
z3::expr Ranking::is_best(Trials& trials, Proposal proposal) const {
  const std::vector<std::size_t> all = controller_.all_controls();
  z3::expr_vector comparisons(trials.z3);
  const auto compare_with_each = [&](std::span<const std::size_t> some) {
    trials.reset();
    const std::int64_t combinations = controller_.combinations_of(some);
    for (std::int64_t number = 0; number < std::min(combinations, kMostRivals); ++number) {
      const std::vector<double> values = controller_.combination_of(some, number);
      for (std::size_t i = 0; i < some.size(); ++i)
        trials.tried(some[i]) = constant(trials.z3, values[i]);
      comparisons.push_back(is_no_worse(trials, proposal, some));
    }
  };
  if (controller_.combinations_of(all) <= kMostRivals) {
    compare_with_each(all);
    return z3::mk_and(comparisons);
  }
  for (const std::size_t control : all) compare_with_each({&control, 1});
  trials.reset();
  // A proposal out of range is a fault, which a rival that nothing can match would hide.
  z3::expr is_rival = trials.z3.bool_val(true);
  for (const std::size_t control : all) {
    if (!proposal[control]) continue;
    trials.tried(control) = *proposal[control];
    is_rival = both(is_rival, is_valid(controller_.controls[control], *proposal[control], false));
  }
  comparisons.push_back(either(negation(is_rival), is_no_worse(trials, proposal, all)));
  return z3::mk_and(comparisons);
}

/// Than the tried controls, which differ from the chosen ones only in `changed`, an ascending list.
z3::expr Ranking::is_no_worse(Trials& trials, Proposal proposal,
                              std::span<const std::size_t> changed) const {
  struct Cost {
    std::vector<z3::expr> met;
    std::vector<z3::expr> changes;
  };
  Cost chosen;
  Cost rival;
  const auto is_changed = [&](std::size_t control) {
    return std::ranges::binary_search(changed, control);
  };
  for (std::size_t i = 0; i < factors_.list.size(); ++i) {
    if (std::ranges::none_of(factors_.list[i].controls, is_changed)) continue;
    chosen.met.push_back(trials.met[i]);
    rival.met.push_back(trials.forbids(factors_.list[i]));
  }
  for (const std::size_t control : changed) {
    if (!proposal[control]) continue;
    chosen.changes.push_back(trials.chosen(control).value != proposal[control]->value);
    rival.changes.push_back(trials.tried(control).value != proposal[control]->value);
  }
  const auto is_at_most = [&](const std::vector<z3::expr>& left,
                              const std::vector<z3::expr>& right) {
    if (left.size() == 1) return either(negation(left.front()), right.front());
    const z3::expr lefts = count(trials.z3, left);
    return lefts <= count(trials.z3, right);
  };
  const z3::expr changes_no_more = is_at_most(chosen.changes, rival.changes);
  if (controller_.fallback == ir::Fallback::Random) {
    return either(any_of(trials.z3, rival.met), changes_no_more);
  }
  const z3::expr meets_no_more = is_at_most(chosen.met, rival.met);
  return both(meets_no_more, either(negation(is_at_most(rival.met, chosen.met)), changes_no_more));
}

}  // namespace forestl::control::proof
