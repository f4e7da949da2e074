#include "runtime/mining/learn/screen.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "runtime/mining/learn/proposals.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/parallel.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using Group = std::vector<Feature>;

/// A place for a term among the earlier clauses.
struct Opening {
  Slot slot;
  RuleScorer scorer;
};

/// A feature, and what its best term reaches in each opening: by quality, then by correlation.
struct Rated {
  Feature feature;
  std::size_t group = 0;
  std::vector<double> merits;
};

void add_new(std::vector<Feature>& features, const Feature& feature) {
  if (std::ranges::count(features, feature.value, &Feature::value) == 0)
    features.push_back(feature);
}

/// The single steps and the one window that stand for all, as far as the settings allow them.
std::vector<Window> screening_windows(const Problem& problem) {
  const std::vector<std::int64_t>& times = problem.settings.times;
  std::vector<Window> windows{{0, 0}};
  std::uint32_t far = 0;
  for (const std::int64_t time : times) {
    if (time == 0 || time > kTuning.screened_window) continue;
    far = static_cast<std::uint32_t>(time);
    if (time <= kTuning.short_horizon) windows.push_back({far, far});
  }
  if (far > 0) windows.insert(windows.end(), {{0, far, false}, {0, far, true}});
  if (problem.settings.per_trace) {
    windows.insert(windows.end(), {{0, Window::kEndless, false}, {0, Window::kEndless, true}});
  }
  std::ranges::sort(windows);
  return windows;
}

class Screen {
 public:
  Screen(Problem& problem, SearchControl& control, const Scope& scope,
         std::span<const ir::Clause> earlier)
      : problem_(problem),
        control_(control),
        earlier_(earlier),
        windows_(screening_windows(problem)),
        counting_{draw_sample(problem.dataset, problem.target, problem.covered_by(earlier),
                              std::ranges::max(windows_, {}, &Window::far).far + lag_of(problem),
                              kTuning.screened_points),
                  engine::LevelKernels(problem.context.engine), lag_of(problem), scope.penalty},
        proposer_(problem, counting_.sample) {
    add_openings();
  }

  std::vector<Feature> run() {
    std::vector<Group> groups;
    std::vector<Feature> numbers;
    for (const Feature& feature : problem_.vocabulary.explaining()) {
      const bool is_flag = feature.signal->type == ir::SignalType::Bool;
      if (!feature.domain.empty() || feature.signal->role == ir::Role::Control) continue;
      if (is_flag || !feature.is_categorical()) groups.push_back(proposer_.statistics(feature));
      if (!feature.is_categorical()) numbers.push_back(feature);
    }
    const std::vector<Measured> signals = measure(numbers, 0);
    std::ranges::move(proposer_.residuals(signals), std::back_inserter(groups));
    add_pairs(signals, groups);
    add_sums(numbers, signals, groups);

    const std::vector<Rated> rated = rate(groups);
    std::vector<Feature> kept = proposed_in(problem_.vocabulary, earlier_);
    for (const std::size_t i : leaders(rated, kTuning.most_proposals))
      add_new(kept, rated[i].feature);
    for (const Feature& feature : kept) verbose(problem_.context, "proposed {}", feature.value);
    verbose(problem_.context, "kept {} of {} derived features", kept.size(), rated.size());
    return kept;
  }

 private:
  const Sample& sample() const { return counting_.sample; }

  void open(const data::Truth& rest_of_rule, const data::Truth& others) {
    const data::Truth covered = sample().gather(others);
    Slot slot(sample(), sample().gather(rest_of_rule) & ~covered);
    if (slot.counts.positive == 0 || slot.counts.negative == 0) return;
    if (openings_.size() == kTuning.most_openings) return;
    const RuleScorer scorer(sample().counts(covered | ~covered), sample().counts(covered),
                            {problem_.settings.beta, true});
    openings_.push_back({std::move(slot), scorer});
  }

  void add_openings() {
    ir::Graph& graph = problem_.context.graph;
    const data::Truth all(problem_.dataset.rows(), true);
    open(all, ~all);
    if (!earlier_.empty()) open(all, problem_.covered_by(earlier_));
    for (std::size_t i = 0; i < earlier_.size(); ++i) {
      const ir::Clause& clause = earlier_[i];
      const data::Truth others = problem_.covered_by(earlier_, i);
      open(problem_.evaluator.verdicts(clause.formula(graph)), others);
      for (std::size_t term = 0; term < clause.terms.size(); ++term) {
        open(problem_.evaluator.verdicts(clause.without(term).formula(graph)), others);
      }
    }
  }

  /// The values of `features` as a term reads them that looks `back` steps.
  std::vector<Measured> measure(std::span<const Feature> features, std::uint32_t back) const {
    return make_each(problem_.context.threads, features.size(), [&](std::size_t i) {
      const ir::NodeId value = features[i].value;
      const std::vector<double> rows =
          Excerpt(problem_.context, problem_.dataset, sample(), {&value, 1}).values(value);
      Measured measured{features[i]};
      for (const auto [position, age] : sample().points) {
        measured.values.push_back(rows[position - std::min(age, back + counting_.lag)]);
      }
      return measured;
    });
  }

  /// Whether each of `signals` is paired with all others: any of a few, and else those that do
  /// best by themselves in some opening.
  std::vector<bool> anchors(std::span<const Measured> signals) {
    std::vector<bool> is_anchor(signals.size(), signals.size() <= kTuning.most_signals_all_paired);
    if (signals.size() <= kTuning.most_signals_all_paired) return is_anchor;
    std::vector<Group> each;
    for (const Measured& signal : signals) each.push_back({signal.feature});
    const std::vector<Rated> rated = rate(each);
    for (const std::size_t i : leaders(rated, kTuning.anchors)) is_anchor[rated[i].group] = true;
    return is_anchor;
  }

  void add_pairs(std::span<const Measured> signals, std::vector<Group>& groups) {
    const std::vector<bool> is_anchor = anchors(signals);
    for (std::size_t i = 0; i < signals.size(); ++i) {
      for (std::size_t j = i + 1; j < signals.size(); ++j) {
        if (is_anchor[i] || is_anchor[j])
          groups.push_back(proposer_.combinations(signals[i], signals[j]));
      }
    }
  }

  /// `now` is `numbers`, measured at the present step.
  void add_sums(std::span<const Feature> numbers, const std::vector<Measured>& now,
                std::vector<Group>& groups) {
    for (const Window window : windows_) {
      if (window.near != window.far || control_.expired()) continue;
      std::vector<Measured> signals = window.near == 0 ? now : measure(numbers, window.near);
      std::erase_if(signals, [&](const Measured& one) { return !may_read(one.feature, window); });
      for (const Opening& opening :
           std::span(openings_).first(std::min(openings_.size(), kTuning.openings_for_sums))) {
        groups.push_back(proposer_.weighted_sums(signals, opening.slot.points));
      }
    }
  }

  bool may_read(const Feature& feature, Window window) const {
    return !feature.reads_label || window.near + counting_.lag > 0;
  }

  std::vector<Rated> rate(std::span<const Group> groups) {
    std::vector<Group> families;
    for (const Group& group : groups) {
      Group& family = families.emplace_back();
      for (const Feature& feature : group) {
        // What the settings declare is searched anyway.
        if (feature.is_categorical() || !feature.domain.empty()) continue;
        std::ranges::copy(problem_.vocabulary.derived_from(feature, {}),
                          std::back_inserter(family));
      }
    }
    const auto rate_one = [&](std::size_t i) {
      return families[i].empty() || control_.expired() ? std::vector<Rated>()
                                                       : rate(families[i], i);
    };
    std::vector<Rated> all;
    for (std::vector<Rated>& some :
         make_each(problem_.context.threads, families.size(), rate_one)) {
      std::ranges::move(some, std::back_inserter(all));
    }
    return all;
  }

  /// `family` has each feature before its magnitude, and a feature gets the merits of both.
  std::vector<Rated> rate(const Group& family, std::size_t group) const {
    std::vector<Rated> rated;
    for (std::size_t i = 0; i < family.size(); i += 2) {
      rated.push_back({family[i], group, std::vector(2 * openings_.size(), -ir::kInfinity)});
    }
    for (const BinnedFeature& binned :
         bin_features(problem_.context, problem_.dataset, sample(), family)) {
      const auto member = std::ranges::find(family, binned.source.value, &Feature::value);
      std::vector<double>& merits =
          rated[static_cast<std::size_t>(member - family.begin()) / 2].merits;
      std::vector<Window> windows = windows_;
      std::erase_if(windows, [&](Window window) { return !may_read(binned.source, window); });
      const WindowHistograms histograms(binned, 0, binned.reversible, windows, counting_);
      for (std::size_t i = 0; i < openings_.size(); ++i) {
        const auto [by_quality, by_correlation] =
            histograms.scan(openings_[i].slot, openings_[i].scorer);
        merits[2 * i] = std::max({merits[2 * i], by_quality[0].objective, by_quality[1].objective});
        merits[2 * i + 1] =
            std::max({merits[2 * i + 1], by_correlation[0].objective, by_correlation[1].objective});
      }
    }
    return rated;
  }

  /// Takes from the ranking of each merit in turn, and only so many of one group.
  std::vector<std::size_t> leaders(std::span<const Rated> rated, std::size_t count) const {
    std::vector<std::vector<std::size_t>> rankings;
    for (std::size_t merit = 0; merit < 2 * openings_.size(); ++merit) {
      std::vector<std::size_t>& order = rankings.emplace_back(rated.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, std::greater(),
                               [&](auto i) { return rated[i].merits[merit]; });
    }
    std::vector<std::size_t> chosen;
    std::map<std::size_t, std::size_t> taken;
    for (std::size_t rank = 0; rank < rated.size() && chosen.size() < count; ++rank) {
      for (const std::vector<std::size_t>& order : rankings) {
        const std::size_t i = order[rank];
        if (chosen.size() == count || std::ranges::count(chosen, i) > 0) continue;
        if (++taken[rated[i].group] <= kTuning.most_of_a_group) chosen.push_back(i);
      }
    }
    std::ranges::sort(chosen);
    return chosen;
  }

  Problem& problem_;
  SearchControl& control_;
  std::span<const ir::Clause> earlier_;
  std::vector<Window> windows_;
  const Counting counting_;
  Proposer proposer_;
  std::vector<Opening> openings_;
};

}  // namespace

std::vector<Feature> screen_features(Problem& problem, SearchControl& control, const Scope& scope,
                                     std::span<const ir::Clause> earlier) {
  if (control.expired()) return {};
  try {
    return Screen(problem, control, scope, earlier).run();
  } catch (const Interrupted&) {
    // No beam goes on after this, so the causes so far can still be given.
    if (!control.expired()) throw;
    return {};
  }
}

std::vector<Feature> proposed_in(const Vocabulary& vocabulary,
                                 std::span<const ir::Clause> clauses) {
  std::vector<Feature> features;
  for (const ir::Clause& clause : clauses) {
    for (const ir::NodeId term : clause.terms) {
      const Feature* feature = vocabulary.compared_in(term);
      if (feature != nullptr && feature->price > 0) add_new(features, *feature);
    }
  }
  return features;
}

}  // namespace forestl::mining::learn
