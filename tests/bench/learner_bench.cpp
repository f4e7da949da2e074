#include <benchmark/benchmark.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "compiler/engine/levels.hpp"
#include "tests/bench/measure.hpp"

/// The learner's kernels, each against the same loop as the host's compiler builds it.
namespace forestl::bench {
namespace {

using engine::Level;

constexpr std::size_t kPoints = 16'384;
constexpr std::size_t kWindows = 32;
constexpr int kRepeats = 200;

/// Levels wander, as those of a logged signal do.
struct Sample {
  Sample() {
    std::mt19937_64 random(1);
    for (int level = 0; Level & each : levels) {
      level = std::clamp(level + static_cast<int>(random() % 5) - 2, 0, lower::kLevels - 1);
      each = static_cast<Level>(level);
    }
    for (std::uint32_t i = 0; i < kPoints; ++i) points.push_back({i, i});
    std::iota(chosen.begin(), chosen.end(), 0);
  }

  std::vector<Level> levels = std::vector<Level>(kPoints * kWindows);
  std::vector<engine::Point> points;
  std::vector<std::uint32_t> chosen = std::vector<std::uint32_t>(kPoints);
  std::vector<std::uint64_t> weights = std::vector<std::uint64_t>(kPoints, 1);
  engine::Engine engine{engine::Kind::Jit};
  engine::LevelKernels kernels{engine};
};

template <class Kernel, class Plain>
void compare(benchmark::State& state, const Kernel& kernel, const Plain& plain) {
  const auto repeated = [](const auto& work) {
    return cpu_seconds_of([&] {
      for (int i = 0; i < kRepeats; ++i) {
        work();
        benchmark::ClobberMemory();
      }
    });
  };
  double seconds = 0;
  double plain_seconds = 0;
  for ([[maybe_unused]] auto _ : state) {
    seconds += repeated(kernel);
    plain_seconds += repeated(plain);
  }
  state.counters["x_plain"] = plain_seconds / seconds;
}

void learner_histograms(benchmark::State& state) {
  const Sample sample;
  std::vector<std::uint64_t> counts(kWindows * lower::kLevels);
  std::size_t windows = kWindows;
  benchmark::DoNotOptimize(windows);
  benchmark::DoNotOptimize(counts.data());
  const auto kernel = [&] {
    for (std::size_t i = 0; i < windows; i += lower::kWindowsAtOnce) {
      sample.kernels.count(&sample.levels[i], windows, sample.weights.data(), sample.chosen,
                           &counts[i * lower::kLevels]);
    }
  };
  compare(state, kernel, [&, windows] {
    for (const std::uint32_t point : sample.chosen) {
      const Level* levels = &sample.levels[point * windows];
      const std::uint64_t weight = sample.weights[point];
      for (std::size_t i = 0; i < windows; ++i) counts[i * lower::kLevels + levels[i]] += weight;
    }
  });
}
BENCHMARK(learner_histograms)->Unit(benchmark::kMillisecond);

void learner_windows(benchmark::State& state) {
  const Sample sample;
  const auto high = static_cast<std::uint32_t>(state.range(0));
  std::vector<Level> out(kPoints);
  benchmark::DoNotOptimize(out.data());
  const auto kernel = [&] {
    sample.kernels.window(ir::Op::Once, {0, high}, sample.levels.data(), sample.points, out.data(),
                          1);
  };
  compare(state, kernel, [&] {
    std::ranges::transform(sample.points, out.begin(), [&](engine::Point point) {
      const Level* now = &sample.levels[point.position];
      return std::accumulate(now - std::min(high, point.age), now + 1, Level{0},
                             [](Level a, Level b) { return std::max(a, b); });
    });
  });
}
BENCHMARK(learner_windows)->ArgName("high")->Arg(2)->Arg(30)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace forestl::bench
