#include "runtime/control/attack/attack.hpp"

#include <algorithm>
#include <ranges>

#include "runtime/control/attack/climb.hpp"
#include "runtime/control/attack/explore.hpp"
#include "runtime/control/attack/grid.hpp"
#include "runtime/control/attack/optimize.hpp"
#include "runtime/control/attack/shorten.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {
namespace {

constexpr std::int64_t kRunsInBatch = 256;
constexpr std::int64_t kRunsInOutsideBatch = 16;
/// So many of the agents' runs give the explorer its first states.
constexpr std::int64_t kArchivedRuns = 256;
constexpr std::ptrdiff_t kShortened = 4;
constexpr std::int64_t kLongestHold = 400;
/// Under a longer horizon, half of the agents' steps go to runs of this length, which are many
/// more.
constexpr std::int64_t kUsualRun = 2'000;

/// Of the steps of an attack.
struct Shares {
  double agents = 0;
  double frontier = 0;
  double explorer = 0;
  double climber = 0;
  double optimizer = 0;
};

const Shares& shares_for(const Target& target) {
  static constexpr Shares kAgentsAlone{.agents = 1};
  static constexpr Shares kSmall{.agents = 0.35, .explorer = 0.4, .climber = 0.25};
  // A step of a short leg takes several times as long, so these two are kept for where they pay.
  static constexpr Shares kLarge{
      .agents = 0.3, .frontier = 0.25, .explorer = 0.2, .climber = 0.23, .optimizer = 0.02};
  if (!target.runner.can_restart() || target.noise == Noise::Natural) return kAgentsAlone;
  return target.runner.states() > Grid::kMostAxes ? kLarge : kSmall;
}

void add(std::vector<AgentTally>& tallies, const Agent& agent, const RunResult& result,
         bool fails) {
  const std::string name = describe(agent.kind, agent.has_natural_noise);
  auto tally = std::ranges::find(tallies, name, &AgentTally::agent);
  if (tally == tallies.end()) tally = tallies.insert(tally, {name});
  tally->traces += 1;
  tally->steps += result.steps;
  tally->failures += fails ? 1 : 0;
  tally->dead_ends += result.dead_ends;
  tally->overrides += result.overrides;
  tally->freedom += result.freedom;
}

/// Each agent keeps to its habits for a whole trace.
void send_agents(Target& target, Random& random, std::int64_t steps, std::int64_t length,
                 Attack& attack) {
  const bool is_outside = target.runner.loop().is_outside;
  const std::int64_t batch = is_outside ? kRunsInOutsideBatch : kRunsInBatch;
  // Of a simulator's chance, only its start values are ours to choose.
  const bool draws_nothing = is_outside && target.runner.loop().initial.empty();
  const Noise noise = draws_nothing ? Noise::Natural : target.noise;
  const std::int64_t end = target.steps + steps;
  while (target.steps < end && attack.counterexamples.empty()) {
    const std::int64_t count = std::clamp<std::int64_t>((end - target.steps) / length, 1, batch);
    std::vector<Run> runs;
    while (std::ssize(runs) < count) {
      const Agent agent = hostile_agent(random, noise, std::min(length, kLongestHold));
      runs.push_back({{{agent, length}}});
    }
    const std::vector<RunResult> results = target.run(runs, false);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Agent agent = runs[i].legs.front().agent;
      const bool fails = target.fails(runs[i], results[i]);
      add(attack.tallies, agent, results[i], fails);
      if (!fails) continue;
      runs[i].cut(results[i].steps);
      attack.counterexamples.push_back({runs[i], describe(agent.kind, agent.has_natural_noise)});
    }
  }
}

/// A slow state takes a long leg to move, which the explorer's own would not add up to.
void seed_archive(Target& target, Archive& archive, Random& random, std::int64_t steps) {
  std::vector<Run> runs;
  for (std::int64_t sum = 0; sum < steps && std::ssize(runs) < kArchivedRuns;) {
    const std::int64_t length =
        random.length(std::clamp<std::int64_t>(target.horizon / 2, 1, kUsualRun));
    runs.push_back({{{hostile_agent(random, target.noise, kLongestHold), length}}});
    sum += length;
  }
  std::vector<RunResult> results = target.run(runs, true);
  for (std::size_t i = 0; i < runs.size() && !archive.is_full(); ++i) {
    if (results[i].snapshots.empty()) continue;
    archive.add(nullptr, runs[i].legs.front(), std::move(results[i].snapshots.front()));
  }
}

}  // namespace

Attack attack(Target& target, std::uint64_t seed, std::int64_t steps) {
  const Stopwatch stopwatch(target.runner.context(), "attack");
  const auto share = [&](double part) {
    return std::max<std::int64_t>(1, static_cast<std::int64_t>(part * static_cast<double>(steps)));
  };
  const Shares& shares = shares_for(target);
  Random random(seed);
  Attack result;
  std::vector<Counterexample>& found = result.counterexamples;
  const std::int64_t of_agents = share(shares.agents);
  const std::int64_t of_long_runs = target.horizon > kUsualRun ? of_agents / 2 : 0;
  send_agents(target, random, of_agents - of_long_runs, std::min(target.horizon, kUsualRun),
              result);
  send_agents(target, random, of_long_runs, target.horizon, result);
  if (shares.explorer > 0 && found.empty()) {
    Archive archive;
    seed_archive(target, archive, random, share(shares.explorer / 10));
    const auto go_on_with = [&](const auto& search, double part) {
      if (part > 0 && found.empty()) found = search(target, archive, random, share(part));
    };
    go_on_with(explore_frontier, shares.frontier);
    go_on_with(explore, shares.explorer);
    go_on_with(climb, shares.climber);
    go_on_with(optimize, shares.optimizer);
  }
  std::ranges::stable_sort(found, {}, [](const Counterexample& one) { return one.run.steps(); });
  for (Counterexample& one : found | std::views::take(kShortened)) {
    one.run = shorten(target, std::move(one.run), random);
  }
  return result;
}

data::Dataset replay(const Target& target, const Counterexample& counterexample) {
  const ir::TransitionSystem& loop = target.runner.loop();
  const std::vector<RunResult> results = target.runner.run(
      target.table, {&counterexample.run, 1},
      {.stops = Target::stops(target.is_draft), .keeps_rows = true, .ignores_budget = true});
  const RunResult& result = results.front();
  if (result.outcome == Outcome::Fault) {
    throw simulation::out_of_range(loop, result.culprit, result.faulty_value, 0, result.steps - 1);
  }
  if (!target.fails(counterexample.run, result)) {
    FORESTL_ASSERT(loop.is_outside);
    throw Error("the simulator of `" + loop.name + "` gave two runs for the same seed and controls",
                "it must draw all randomness from the seed, and keep nothing between traces");
  }
  data::Dataset trace = target.runner.traces(results, loop.variables.size());
  trace.name = "the counterexample";
  return trace;
}

}  // namespace forestl::control
