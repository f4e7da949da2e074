#include "runtime/control/shield/trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

/// A rate of violations that counts as none.
constexpr double kTinyRate = 1e-5;
constexpr std::size_t kKeptOfAttack = 4;
constexpr std::size_t kMostLeads = 6;
constexpr std::size_t kLargeSuite = 3;
constexpr std::int64_t kStepsOfEnding = 6;
constexpr std::int64_t kMostCrowd = 4;
/// Steps before a failure that a rule may be grown from.
constexpr std::size_t kLongestLead = 600;

/// For each control, as freedom is.
double price_of(const Layout& layout, const Shield& shield) {
  double sum = 0;
  for (const Rule& rule : shield) {
    const auto parts = static_cast<double>(rule.conditions.size() + rule.ranges.size());
    double price = kTuning.rule_price + kTuning.condition_price * std::max(parts - 2, 0.0);
    for (const Inequality& condition : rule.conditions) {
      price += kTuning.term_price * std::max(static_cast<double>(condition.terms.size()) - 1, 0.0);
    }
    sum += price * static_cast<double>(layout.families()[layout.family_of(rule)].sites.size());
  }
  return sum / static_cast<double>(layout.controls().size());
}

double freedom_per_control(const Layout& layout, std::span<const RunResult> results) {
  const auto blocks = static_cast<double>(lower::count_blocks(layout.groups()));
  return std::pow(mean_freedom(results), blocks / static_cast<double>(layout.controls().size()));
}

/// A late failure counts less, which gives the search a slope before anything is safe.
double mean_failure(std::span<const Run> runs, std::span<const RunResult> results) {
  double sum = 0;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (!Target::fails(runs[i], results[i], true)) continue;
    sum += std::max(1 - 0.1 * std::log(static_cast<double>(results[i].steps)), 0.1);
  }
  return sum / static_cast<double>(std::max<std::size_t>(runs.size(), 1));
}

}  // namespace

Trials::Trials(const Layout& layout, Runner& runner, Goal goal, std::uint64_t seed)
    : layout_(&layout), runner_(runner), goal_(goal), random_(seed) {
  const auto shortest = scaled(static_cast<std::size_t>(kTuning.shortest_trial), 50);
  length_ = goal == Goal::FewViolations
                ? layout.problem().steps
                : std::min(static_cast<std::int64_t>(shortest), kTuning.shortest_trial);
}

std::size_t Trials::scaled(std::size_t usual, std::size_t least) const {
  const double effort = std::sqrt(static_cast<double>(layout_->problem().traces) /
                                  static_cast<double>(kTuning.usual_traces));
  return std::max(least,
                  static_cast<std::size_t>(static_cast<double>(usual) * std::min(effort, 3.0)));
}

RunOptions Trials::options() const {
  return {.stops = goal_ == Goal::FewViolations ? 0 : Target::stops(true)};
}

Suite Trials::suite(std::size_t size) {
  // A run tries the rules of a family at each of its sites.
  const std::size_t sharing =
      std::max<std::size_t>(layout_->groups().size() / layout_->families().size() / 3, 1);
  const std::size_t count =
      std::max<std::size_t>(size * crowd_ / sharing, 1) * scaled(kTuning.runs_in_suite, 8);
  const Noise noise = goal_ == Goal::AnyNoise ? Noise::Extreme : Noise::Natural;
  const std::size_t random_runs = goal_ == Goal::FewViolations ? 2 * count : count * 3 / 8;
  const std::size_t all = std::max(count, random_runs);
  Suite suite{{}, random_runs, all};
  for (std::size_t i = 0; i < all; ++i) {
    const Agent agent = i < suite.first_hostile ? Agent{.key = random_.bits()}
                                                : hostile_agent(random_, noise, length_);
    suite.runs.push_back({{{agent, length_}}});
  }
  // A long run keeps one lane busy while the others idle, so only a large suite has it.
  std::ranges::copy_if(counterexamples_, std::back_inserter(suite.runs), [&](const Run& run) {
    return size >= kLargeSuite || run.steps() <= 2 * static_cast<std::int64_t>(size) * length_;
  });
  return suite;
}

std::vector<lower::RuleTable> Trials::tables_of(std::span<const Shield> shields) const {
  std::vector<lower::RuleTable> tables;
  for (const Shield& shield : shields) tables.push_back(layout_->table(shield));
  return tables;
}

std::vector<Score> Trials::score(std::span<const Shield> shields, const Suite& suite) {
  const std::vector<RunResult> results = runner_.run(tables_of(shields), suite.runs, options());
  std::vector<Score> scores;
  for (std::size_t i = 0; i < shields.size(); ++i) {
    const std::size_t runs = suite.runs.size();
    scores.push_back(score(shields[i], suite, std::span(results).subspan(i * runs, runs)));
  }
  return scores;
}

Score Trials::score(const Shield& shield, const Suite& suite,
                    std::span<const RunResult> results) const {
  Score score{.freedom = freedom_per_control(*layout_, results.first(suite.first_hostile))};
  double freedom = score.freedom;
  if (goal_ == Goal::FewViolations) {
    double violations = 0;
    double steps = 0;
    for (const RunResult& result : results) {
      // The rest of a trace that is at fault is lost.
      const std::int64_t lost = result.outcome == Outcome::Fault ? length_ - result.steps + 1 : 0;
      violations += static_cast<double>(result.violations + lost);
      steps += static_cast<double>(result.steps);
    }
    // A sample that is just on target would be past it as often as not.
    const double enough = 0.8 * layout_->problem().target + kTinyRate;
    score.failure = kTuning.rate_price * std::log(std::max(violations / steps / enough, 1.0));
  } else {
    const auto eager = results.first(suite.first_counterexample).subspan(suite.first_hostile);
    freedom = kTuning.blend(freedom, freedom_per_control(*layout_, eager));
    const std::size_t split = suite.first_counterexample;
    const std::span<const Run> runs = suite.runs;
    const double share = mean_failure(runs.first(split), results.first(split)) +
                         mean_failure(runs.subspan(split), results.subspan(split)) / 4;
    if (share > 0) score.failure = urgency * kTuning.failure_price * share + kTuning.flaw_price;
  }
  score.merit = freedom - score.failure - price_of(*layout_, shield);
  return score;
}

std::vector<std::size_t> Trials::race(std::span<const Shield> shields, std::size_t count) {
  std::vector<std::size_t> places(shields.size());
  std::iota(places.begin(), places.end(), 0);
  for (std::size_t size = 1; !places.empty(); size *= 2) {
    const bool is_last = places.size() <= 4 * count;
    std::vector<Shield> left;
    for (const std::size_t place : places) left.push_back(shields[place]);
    const std::vector<Score> scores =
        score(left, suite(is_last ? std::max<std::size_t>(size, 6) : size));
    std::vector<double> merits(shields.size());
    for (std::size_t i = 0; i < places.size(); ++i) merits[places[i]] = scores[i].merit;
    std::ranges::stable_sort(places, std::greater(), [&](std::size_t i) { return merits[i]; });
    places.resize(is_last ? std::min(count, places.size()) : places.size() / 4);
    if (is_last) break;
  }
  return places;
}

bool Trials::is_better(const Shield& candidate, const Shield& reference) {
  constexpr int kSuites = 4;
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < kSuites; ++i) {
    const std::vector<Score> scores = score(std::array{candidate, reference}, suite(4));
    const double gain = scores[0].merit - scores[1].merit;
    sum += gain;
    squares += gain * gain;
  }
  const double mean = sum / kSuites;
  const double error = std::sqrt(std::max(squares / kSuites - mean * mean, 0.0) / (kSuites - 1));
  // A rate is noisy, and nothing but this test keeps chance from adding rules for it.
  return mean > (goal_ == Goal::FewViolations ? 2 * error : 0);
}

void Trials::fit_suites_to(const Shield& shield) {
  crowd_ = 1;
  Suite usual = suite(2);
  usual.runs.resize(usual.first_counterexample);
  std::int64_t steps = 0;
  for (const RunResult& result : runner_.run(layout_->table(shield), usual.runs, options()))
    steps += result.steps;
  const std::int64_t room = std::ssize(usual.runs) * length_ / (4 * steps);
  crowd_ = static_cast<std::size_t>(std::clamp<std::int64_t>(room, 1, kMostCrowd));
}

Point Trials::point_at(const Family& family, const Site& site, const double* row) const {
  const ir::TransitionSystem& loop = runner_.loop();
  const Site& first = family.sites.front();
  const double* features = row + loop.variables.size() - layout_->table_features();
  Point point(layout_->features().size() + layout_->controls().size());
  for (std::size_t i = 0; i < site.features.size(); ++i) {
    point[first.features[i]] = features[site.features[i]];
  }
  const std::vector<std::size_t>& own = layout_->groups()[site.group].controls;
  for (std::size_t i = 0; i < own.size(); ++i) {
    point[layout_->features().size() + layout_->groups()[first.group].controls[i]] =
        row[loop.first_control + own[i]];
  }
  return point;
}

/// A dead end names its group. A violation is put down to a site that is far from its usual ways.
Failure Trials::blame(const RunResult& result, std::span<const Sample> samples) {
  const std::size_t width = runner_.loop().variables.size();
  const std::size_t steps = result.rows.size() / width;
  const Site* blamed = nullptr;
  Failure failure{.is_dead_end = result.outcome == Outcome::DeadEnd};
  double most = -ir::kInfinity;
  for (std::size_t number = 0; number < samples.size(); ++number) {
    const Family& family = layout_->families()[number];
    for (const Site& site : family.sites) {
      const Point last = point_at(family, site, &result.rows[(steps - 1) * width]);
      double oddness = 0;
      for (const std::size_t i : family.sites.front().features) {
        const double offset = std::abs(last[i] - samples[number].mean()[i]);
        oddness = std::max(oddness, offset / samples[number].deviation({{i, 1}}));
      }
      oddness *= random_.uniform(0.7, 1);
      if (result.outcome == Outcome::DeadEnd && result.culprit == site.group)
        oddness = ir::kInfinity;
      if (oddness <= most) continue;
      most = oddness;
      blamed = &site;
      failure.family = number;
    }
  }
  FORESTL_ASSERT(blamed != nullptr);
  for (std::size_t step = steps - std::min(steps, kLongestLead); step < steps; ++step) {
    failure.points.push_back(
        point_at(layout_->families()[failure.family], *blamed, &result.rows[step * width]));
  }
  return failure;
}

Survey Trials::survey(const Shield& shield) {
  const lower::RuleTable table = layout_->table(shield);
  const std::size_t width = runner_.loop().variables.size();
  const RunOptions recording{.stops = options().stops, .keeps_rows = true};
  Suite usual = suite(2);
  usual.runs.resize(usual.first_counterexample);
  const std::vector<RunResult> visited = runner_.run(table, usual.runs, recording);
  std::vector<const double*> rows;
  for (const RunResult& result : visited) {
    for (std::size_t i = 0; i < result.rows.size(); i += width) rows.push_back(&result.rows[i]);
  }
  Survey survey;
  const std::size_t count =
      std::max<std::size_t>(kTuning.points_in_sample / layout_->families().size(), 300);
  for (const Family& family : layout_->families()) {
    std::vector<Point> points;
    while (points.size() < count) {
      const Site& site = random_.among(family.sites);
      points.push_back(point_at(family, site, random_.among(rows)));
    }
    survey.samples.emplace_back(*layout_, survey.samples.size(), std::move(points));
  }

  const RunOptions stopping{.stops = goal_ == Goal::FewViolations ? lower::kAtViolation
                                                                  : recording.stops};
  const Suite tried = suite(4);
  const std::vector<RunResult> results = runner_.run(table, tried.runs, stopping);
  std::vector<Run> failing;
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (!Target::fails(tried.runs[i], results[i], true)) continue;
    failing.push_back(tried.runs[i]);
    failing.back().cut(results[i].steps);
  }
  while (failing.size() > kTuning.failures_shown) {
    std::swap(random_.among(failing), failing.back());
    failing.pop_back();
  }
  for (const RunResult& result : runner_.run(table, failing, {stopping.stops, false, true})) {
    survey.failures.push_back(blame(result, survey.samples));
  }
  return survey;
}

std::vector<Counterexample> Trials::counterexamples_to(const Shield& shield, std::int64_t steps) {
  FORESTL_ASSERT(goal_ != Goal::FewViolations);
  Target target{.runner = runner_,
                .table = layout_->table(shield),
                .horizon = layout_->effort().horizon,
                .noise = goal_ == Goal::AnyNoise ? Noise::Extreme : Noise::Natural,
                .is_draft = true,
                .leads = leads_};
  return attack(target, random_.bits(), steps).counterexamples;
}

bool Trials::withstands(const Shield& shield, std::int64_t steps) {
  std::vector<Counterexample> found = counterexamples_to(shield, steps);
  if (found.empty()) return true;
  if (!found.front().axes.empty()) leads_.push_back(found.front().axes);
  if (leads_.size() > kMostLeads) leads_.erase(leads_.begin());
  const Run& shortest = found.front().run;
  last_counterexample_ = fmt::format("{} at step {}", found.front().agent, shortest.steps() - 1);
  if (shortest.legs.size() == 1) {
    length_ = std::max(length_, std::min(shortest.steps() * 3 / 2, kTuning.longest_trial));
  }
  for (std::size_t i = 0; i < std::min(found.size(), kKeptOfAttack); ++i)
    keep(std::move(found[i].run));
  return false;
}

std::vector<double> Trials::averted(const Shield& shield, std::span<const Shield> candidates) {
  const std::vector<Run> runs(counterexamples_.begin(), counterexamples_.end());
  const std::vector<RunResult> failed = runner_.run(
      layout_->table(shield), runs, {.stops = options().stops, .keeps_snapshots = true});
  std::vector<Run> endings;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (!Target::fails(runs[i], failed[i], true)) continue;
    const std::vector<Leg>& legs = runs[i].legs;
    std::size_t skipped = 0;
    for (std::int64_t left = failed[i].steps; skipped < failed[i].snapshots.size(); ++skipped) {
      left -= legs[skipped].steps;
      if (left < kStepsOfEnding) break;
    }
    if (skipped == 0) continue;
    endings.push_back({{legs.begin() + static_cast<std::ptrdiff_t>(skipped), legs.end()},
                       &failed[i].snapshots[skipped - 1]});
  }
  const std::vector<RunResult> results = runner_.run(tables_of(candidates), endings, options());
  std::vector<double> shares(candidates.size());
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (!Target::fails(endings[i % endings.size()], results[i], true))
      shares[i / endings.size()] += 1 / static_cast<double>(endings.size());
  }
  return shares;
}

void Trials::keep(Run counterexample) {
  // A shield that only puts the failure off has not mended it.
  Leg& last = counterexample.legs.back();
  if (last.script.empty()) last.steps += 8 + counterexample.steps() / 8;
  counterexamples_.push_back(std::move(counterexample));
  if (counterexamples_.size() > scaled(kTuning.most_counterexamples, 12))
    counterexamples_.pop_front();
}

}  // namespace forestl::control
