#include "runtime/control/synthesis/relax.hpp"

#include <algorithm>
#include <memory>
#include <set>

#include "runtime/control/synthesis/blame.hpp"
#include "runtime/control/synthesis/permissions.hpp"
#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;

/// `causes` with `added` in the place of `removed`.
CauseList replaced(CauseList causes, const CauseList& removed, const CauseList& added) {
  std::erase_if(causes, [&](NodeId cause) { return std::ranges::count(removed, cause) > 0; });
  for (const NodeId cause : added) {
    if (std::ranges::count(causes, cause) == 0) causes.push_back(cause);
  }
  return causes;
}

/// Whether each violating trace of `examples` takes a `forbidden` step before its first violation.
bool prevents_all(const Examples& examples, const data::Truth& forbidden) {
  const std::vector<std::size_t>& starts = examples.dataset.starts;
  for (std::size_t trace = 0; trace + 1 < starts.size(); ++trace) {
    for (std::size_t row = starts[trace]; row < starts[trace + 1] && !forbidden[row]; ++row) {
      if (examples.onsets[row]) return false;
    }
  }
  return true;
}

class Relaxation {
 public:
  Relaxation(ControllerTrials& trials, const CubeSpace& space, CauseList causes,
             const CauseList& fixed, double most_freedom)
      : trials_(trials),
        context_(trials.context()),
        problem_(trials.problem()),
        space_(space),
        fixed_(fixed),
        most_freedom_(most_freedom),
        causes_(std::move(causes)),
        least_violating_(causes_),
        on_target_(trials.meets_target(trials.survey(causes_))) {}

  /// Most changes that survive a brief run are sound, so at first only their sum gets a full one.
  CauseList run() {
    const CauseList start = causes_;
    effort_ = on_target_ ? ControllerTrials::Effort::Brief : ControllerTrials::Effort::Full;
    pass();
    const auto holds_up = [&](const CauseList& causes) {
      return trials_.compare(causes, start) != ControllerTrials::Violations::More;
    };
    if (!on_target_ || holds_up(causes_)) return causes_;
    const auto unsound = std::ranges::partition_point(accepted_, holds_up);
    causes_ = unsound == accepted_.begin() ? start : *std::prev(unsound);
    permissions_.reset();
    effort_ = ControllerTrials::Effort::Full;
    pass();
    return causes_;
  }

 private:
  void pass() {
    drop_implied();
    while (try_best(merges())) drop_implied();
    CauseList newest_first = replaced(causes_, fixed_, {});
    std::ranges::reverse(newest_first);
    for (const NodeId cause : newest_first) reconsider(cause);
  }

  /// Empty for a cause that must keep its form.
  std::optional<Cube> cube_of(NodeId cause) const {
    if (!problem_.search.templates.empty() || std::ranges::count(fixed_, cause) > 0) return {};
    return space_.cube(cause);
  }

  double price(const CauseList& causes) const {
    double sum = 0;
    for (const NodeId cause : causes) {
      sum += kTuning.cause_price + kTuning.freedom_per_literal *
                                       static_cast<double>(cube_of(cause).value_or(Cube{}).size());
    }
    return sum;
  }

  /// On traces of the present controller, which spares compiling and running most candidates.
  Permissions::Estimate estimate(const CauseList& causes) {
    if (!permissions_) {
      const ir::Controller controller = problem_.controller(context_.graph, causes_);
      traces_ = simulation::simulate(context_, trials_.experiment(controller, 0));
      permissions_ = std::make_unique<Permissions>(context_, problem_, traces_);
    }
    return permissions_->estimate(causes);
  }

  /// What `candidate`, which is `freer` than the present controller, is worth beyond it.
  double gain(const CauseList& candidate, double freer) {
    const double spare = trials_.freedom(causes_) - kTuning.kept_freedom * most_freedom_;
    if (candidate.size() > kTuning.few_causes && -freer > std::max(spare, 0.0)) return freer;
    return freer + price(causes_) - price(candidate) - kTuning.least_gain;
  }

  bool try_out(const CauseList& candidate) {
    if (candidate == causes_ || !tried_.insert(candidate).second) return false;
    const auto decide = [&](bool kept, const char* why) {
      const CauseList added = replaced(candidate, causes_, {});
      verbose(
          context_, added.empty() ? "{0} doing without {1}: {3}" : "{0} replacing {1} by {2}: {3}",
          kept ? "accepted" : "rejected", context_.graph.any_of(replaced(causes_, candidate, {})),
          context_.graph.any_of(added), why);
      return kept;
    };
    const auto compare = [&](ControllerTrials::Effort effort) {
      return trials_.compare(candidate, least_violating_, effort);
    };
    if (on_target_ && problem_.target == 0 &&
        compare(ControllerTrials::Effort::Glance) == ControllerTrials::Violations::More) {
      return decide(false, "more violations");
    }
    const bool gains = gain(candidate, trials_.freedom(candidate) - trials_.freedom(causes_)) > 0;
    if (!gains && (on_target_ || compare(ControllerTrials::Effort::Brief) !=
                                     ControllerTrials::Violations::Fewer)) {
      return decide(false, "no freer or simpler");
    }
    const ControllerTrials::Violations violations = compare(effort_);
    if (violations == ControllerTrials::Violations::More) return decide(false, "more violations");
    if (violations == ControllerTrials::Violations::Same && !gains)
      return decide(false, "no freer or simpler");
    decide(true, gains ? "freer or simpler" : "fewer violations");
    if (violations == ControllerTrials::Violations::Fewer) least_violating_ = candidate;
    // Estimates last as long as the traces are still those of the controller.
    if (trials_.freedom(candidate) != trials_.freedom(causes_)) permissions_.reset();
    causes_ = accepted_.emplace_back(candidate);
    return true;
  }

  bool try_best(std::vector<CauseList> candidates) {
    std::erase_if(candidates, [&](const CauseList& causes) { return tried_.contains(causes); });
    if (candidates.empty()) return false;
    const Permissions::Estimate now = estimate(causes_);

    std::multimap<double, CauseList, std::greater<>> ranked;
    for (CauseList& candidate : candidates) {
      const Permissions::Estimate then = estimate(candidate);
      const double worth = gain(candidate, then.freedom - now.freedom);
      if (worth > 0 && then.dead_ends <= now.dead_ends) ranked.emplace(worth, std::move(candidate));
    }
    std::size_t tried = 0;
    for (const auto& [worth, candidate] : ranked) {
      if (try_out(candidate)) return true;
      if (++tried == kTuning.trials) break;
    }
    return false;
  }

  /// All at once, those that forbid nothing that the others allow.
  void drop_implied() {
    const double freedom = estimate(causes_).freedom;
    CauseList kept = causes_;
    for (const NodeId cause : replaced(causes_, fixed_, {})) {
      CauseList others = replaced(kept, {cause}, {});
      if (estimate(others).freedom == freedom) kept = std::move(others);
    }
    try_out(kept);
  }

  std::vector<CauseList> merges() const {
    std::vector<CauseList> candidates;
    for (std::size_t i = 0; i < causes_.size(); ++i) {
      const std::optional<Cube> one = cube_of(causes_[i]);
      for (std::size_t j = 0; one && j < i; ++j) {
        const std::optional<Cube> other = cube_of(causes_[j]);
        if (!other) continue;
        for (const Cube& both : space_.merged(*one, *other)) {
          candidates.push_back(replaced(causes_, {causes_[i], causes_[j]}, {space_.cause(both)}));
        }
      }
    }
    return candidates;
  }

  /// Sees what goes wrong without `cause`, and looks for a cheaper way to prevent just that.
  void reconsider(NodeId cause) {
    if (std::ranges::count(causes_, cause) == 0) return;
    const CauseList others = replaced(causes_, {cause}, {});
    const Examples witnesses = gather(trials_, others, kTuning.witness_batches);
    // A witness rules a controller out only if it is a run of that controller and none may fail.
    const bool conclusive = on_target_ && problem_.target == 0 && problem_.policy == nullptr &&
                            witnesses.onsets.count() > 0;
    if (!conclusive && try_out(others)) return;

    std::vector<CauseList> candidates;
    if (witnesses.onsets.count() > 0) {
      candidates.push_back(
          replaced(others, {}, blame(context_, problem_, space_, witnesses, others)));
    }
    if (const std::optional<Cube> cube = cube_of(cause)) {
      for (const Cube& narrower :
           conclusive ? narrowings(*cube, witnesses) : space_.slightly_narrower(*cube)) {
        candidates.push_back(replaced(others, {}, {space_.cause(narrower)}));
      }
      for (const Cube& wider : space_.slightly_wider(*cube)) {
        candidates.push_back(replaced(others, {}, {space_.cause(wider)}));
        if (!on_target_ && try_out(candidates.back())) return;
      }
    }
    try_best(std::move(candidates));
  }

  /// `cube` with any one literal more that still prevents every violation of `witnesses`.
  std::vector<Cube> narrowings(const Cube& cube, const Examples& witnesses) const {
    Permissions permissions(context_, problem_, witnesses.dataset);
    const data::Truth forbidden = permissions.meeting(space_.cause(cube));
    std::vector<Cube> cubes;
    for (std::size_t literal = 0; literal < space_.literals().size(); ++literal) {
      std::optional<Cube> narrower = space_.narrowed(cube, literal);
      if (!narrower) continue;
      const NodeId added = space_.literals()[literal].formula;
      if (prevents_all(witnesses, forbidden & permissions.evaluator().verdicts(added))) {
        cubes.push_back(std::move(*narrower));
      }
    }
    return cubes;
  }

  ControllerTrials& trials_;
  Context& context_;
  const Problem& problem_;
  const CubeSpace& space_;
  const CauseList& fixed_;
  double most_freedom_;
  CauseList causes_;
  CauseList least_violating_;  ///< The yardstick, so that small increases cannot add up.
  bool on_target_;
  ControllerTrials::Effort effort_ = ControllerTrials::Effort::Full;
  std::set<CauseList> tried_;
  std::vector<CauseList> accepted_;
  data::Dataset traces_;
  std::unique_ptr<Permissions> permissions_;
};

}  // namespace

CauseList relax(ControllerTrials& trials, const CubeSpace& space, CauseList causes,
                const CauseList& fixed, double most_freedom) {
  return Relaxation(trials, space, std::move(causes), fixed, most_freedom).run();
}

double merit(double freedom, std::size_t causes) {
  return freedom - kTuning.cause_price * static_cast<double>(std::min(causes, kTuning.few_causes));
}

}  // namespace forestl::control
