#include "runtime/control/attack/shorten.hpp"

#include <algorithm>

namespace forestl::control {
namespace {

constexpr int kMostRounds = 12;
constexpr std::size_t kVariants = 32;

Run shorter_than(Run run, Random& random) {
  std::vector<Leg>& legs = run.legs;
  const auto count = random.length(std::ssize(legs));
  const auto place =
      static_cast<std::ptrdiff_t>(random.below(legs.size() - static_cast<std::size_t>(count) + 1));
  const auto first = legs.begin() + (random.chance(0.3) ? 0 : place);
  if (count < std::ssize(legs) && random.chance(0.7)) {
    legs.erase(first, first + count);
  } else {
    const double share = random.uniform();
    for (Leg& leg : std::span(first, first + count)) {
      leg.steps = 1 + static_cast<std::int64_t>(share * static_cast<double>(leg.steps - 1));
    }
  }
  return run;
}

}  // namespace

Run shorten(Target& target, Run run, Random& random) {
  for (int round = 0, idle = 0; round < kMostRounds && idle < 2 && run.legs.size() > 1; ++round) {
    std::vector<Run> variants;
    while (variants.size() < kVariants) variants.push_back(shorter_than(run, random));
    if (target.runner.budget().steps_left() < std::ssize(variants) * run.steps()) break;
    const std::vector<RunResult> results = target.run(variants, false);
    const std::int64_t before = run.steps();
    for (std::size_t i = 0; i < variants.size(); ++i) {
      if (!target.fails(variants[i], results[i]) || results[i].steps >= run.steps()) continue;
      run = std::move(variants[i]);
      run.cut(results[i].steps);
    }
    idle = run.steps() * 10 < before * 9 ? 0 : idle + 1;
  }
  return run;
}

}  // namespace forestl::control
