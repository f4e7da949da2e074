#include "runtime/control/synthesis/cube_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

using data::Truth;

/// Over the rows of the shorter.
double common(const Truth& one, const Truth& other) {
  std::int64_t count = 0;
  const std::size_t words = std::min(one.word_count(), other.word_count());
  for (std::size_t i = 0; i < words; ++i) {
    if (const std::uint64_t both = one.words()[i] & other.words()[i]) count += std::popcount(both);
  }
  return static_cast<double>(count);
}

/// The other values of the control that `choice` is about.
std::vector<std::size_t> rivals(const CubeSpace& space, const Rows& rows, std::size_t choice) {
  const std::vector<Literal>& literals = space.literals();
  std::vector<std::size_t> found;
  for (std::size_t other = 0; other < rows.open.size(); ++other) {
    if (other != choice && literals[other].subject == literals[choice].subject) {
      found.push_back(other);
    }
  }
  return found;
}

/// The rows at which a choice was open, by what became of it.
struct Arms {
  Truth taken;
  Truth declined;
  Truth forced;  ///< Taken, with no other value open.
  Truth harmless;

  Arms where(const Truth& condition) const {
    return {taken & condition, declined & condition, forced & condition, harmless & condition};
  }
};

Arms make_arms(const CubeSpace& space, const Rows& rows, std::size_t choice) {
  Truth free(rows.included.rows());
  for (const std::size_t rival : rivals(space, rows, choice)) free |= rows.open[rival];
  const Truth open = rows.included & rows.open[choice];
  const Truth& taken = rows.holds[choice];
  return {open & taken & free, open & ~taken, open & taken & ~free,
          rows.harmless.empty() ? Truth() : rows.harmless[choice]};
}

struct Candidate {
  Finding finding;
  std::size_t choice = 0;
};

class BeamSearch {
 public:
  BeamSearch(const CubeSpace& space, const Rows& usual, const Rows& preceding, std::size_t choice)
      : space_(space),
        usual_(usual),
        preceding_(preceding),
        choice_(choice),
        steps_(std::max(1.0, static_cast<double>(usual.included.count()))),
        usual_arms_(make_arms(space, usual, choice)),
        preceding_arms_(make_arms(space, preceding, choice)),
        odds_((static_cast<double>(usual_arms_.taken.count()) + 1) /
              (static_cast<double>(usual_arms_.declined.count()) + 1)) {}

  /// Adds every cube that was ever in the beam.
  void run(std::vector<Candidate>& candidates) const {
    const Cube bare{choice_};
    const Truth everywhere(usual_.holds[choice_].rows(), true);
    std::vector<Finding> beam{
        {bare, worth(bare, usual_arms_, preceding_arms_, everywhere, preceding_.included, 0)}};
    while (!beam.empty()) {
      std::vector<Finding> next;
      for (const Finding& parent : beam) {
        if (parent.worth > 0) candidates.push_back({parent, choice_});
        extend(parent, next);
      }
      beam = std::move(next);
    }
  }

 private:
  /// Of `cube`, which is the given arms where the conditions hold; 0 if it cannot beat `bar`.
  double worth(const Cube& cube, const Arms& usual, const Arms& preceding, const Truth& in_usual,
               const Truth& in_preceding, double bar) const {
    const double price =
        kTuning.cube_price +
        kTuning.literal_price * static_cast<double>(std::ssize(cube) + space_.operators(cube));
    const double followed = common(preceding.taken, in_preceding);
    if (followed <= bar * price) return 0;
    const double taken = common(usual.taken, in_usual);
    if (followed <= bar * (price + taken / steps_)) return 0;
    double anyway = common(preceding.declined, in_preceding);
    if (anyway > 0) {
      anyway *= (taken + kTuning.prior_rows * odds_) /
                (common(usual.declined, in_usual) + kTuning.prior_rows);
    }
    const double precious = common(usual.forced, in_usual) + common(usual.harmless, in_usual);
    const double lost = taken + kTuning.precious_weight * precious;
    return std::max(followed - anyway, 0.0) / (price + lost / steps_);
  }

  void extend(const Finding& parent, std::vector<Finding>& beam) const {
    Arms usual = usual_arms_;
    Arms preceding = preceding_arms_;
    for (const std::size_t literal : parent.cube) {
      if (literal == choice_) continue;
      usual = usual.where(usual_.holds[literal]);
      preceding = preceding.where(preceding_.holds[literal]);
    }
    for (std::size_t literal = 0; literal < usual_.holds.size(); ++literal) {
      std::optional<Cube> cube = space_.narrowed(parent.cube, literal);
      if (!cube) continue;
      const double bar =
          std::max(parent.worth, beam.size() == kTuning.beam ? beam.back().worth : 0);
      const double value =
          worth(*cube, usual, preceding, usual_.holds[literal], preceding_.holds[literal], bar);
      // Equal worth almost always means the same rows, which would only crowd the beam.
      if (value <= bar || std::ranges::count(beam, value, &Finding::worth) > 0) continue;
      beam.insert(std::ranges::upper_bound(beam, value, std::greater(), &Finding::worth),
                  {std::move(*cube), value});
      if (beam.size() > kTuning.beam) beam.pop_back();
    }
  }

  const CubeSpace& space_;
  const Rows& usual_;
  const Rows& preceding_;
  std::size_t choice_;
  double steps_;
  Arms usual_arms_;
  Arms preceding_arms_;
  double odds_;
};

/// How often each of two choices was taken in a cube's situations, when both were open.
struct Comparison {
  double own = 0;
  double rival = 0;
};

Comparison compare_choices(const Rows& rows, const Candidate& candidate, std::size_t rival) {
  Truth situations = rows.included & rows.open[candidate.choice] & rows.open[rival];
  for (const std::size_t literal : candidate.finding.cube) {
    if (literal != candidate.choice) situations &= rows.holds[literal];
  }
  return {common(situations, rows.holds[candidate.choice]), common(situations, rows.holds[rival])};
}

/// A test of two proportions: the choice's share of the steps before a violation, and of the usual
/// ones.
double z_score(const Comparison& usual, const Comparison& preceding) {
  const double events = preceding.own + preceding.rival;
  const double steps = usual.own + usual.rival + 2 * kTuning.prior_comparisons;
  const double expected = (usual.own + kTuning.prior_comparisons) / steps;
  const double pooled = (preceding.own + usual.own + kTuning.prior_comparisons) / (events + steps);
  return (preceding.own / events - expected) /
         std::sqrt(pooled * (1 - pooled) * (1 / events + 1 / steps));
}

}  // namespace

std::optional<Finding> find_cube(const CubeSpace& space, const Rows& usual, const Rows& preceding,
                                 Significance significance) {
  std::vector<Candidate> candidates;
  for (std::size_t choice = 0; choice < usual.open.size(); ++choice) {
    BeamSearch(space, usual, preceding, choice).run(candidates);
  }
  std::ranges::stable_sort(candidates, std::greater(),
                           [](const Candidate& candidate) { return candidate.finding.worth; });
  const double plausible =
      significance == Significance::Witnessed
          ? 1
          : kTuning.plausible_share * static_cast<double>(preceding.included.count());
  for (const Candidate& candidate : candidates) {
    if (candidate.finding.worth < kTuning.least_share_of_best * candidates.front().finding.worth)
      break;
    for (const std::size_t rival : rivals(space, usual, candidate.choice)) {
      const Comparison events = compare_choices(preceding, candidate, rival);
      if (events.own == 0) continue;
      const double least = events.rival == 0 ? kTuning.least_clear_z_score : kTuning.least_z_score;
      if (significance != Significance::Significant
              ? events.rival == 0 && events.own >= plausible
              : z_score(compare_choices(usual, candidate, rival), events) >= least) {
        return candidate.finding;
      }
    }
  }
  return {};
}

}  // namespace forestl::control
