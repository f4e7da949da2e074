#include <benchmark/benchmark.h>

#include <cstdlib>
#include <random>

#include "compiler/engine/monitor.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/data/load.hpp"
#include "runtime/mining/learn/defaults.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/bench/measure.hpp"
#include "tests/support/planted.hpp"

/// Searches and moving statistics on logs, which have more signals and weaker causes than models.
namespace forestl::bench {
namespace {

struct Log {
  Log(const testing::LogPlan& plan, const std::string& cause)
      : dataset(testing::planted_log(context, plan, sema::parse_formula(context.graph, cause))) {
    context.threads = 1;
  }

  double mine(const ir::SearchSettings& settings) {
    return mining::mine(context, dataset, label, settings).score.f_beta();
  }

  Context context;
  data::Dataset dataset;
  ir::NodeId label = context.graph.as_formula(context.graph.signal("fault"));
};

/// The best cause with two operators, exactly, on the log of the UR3 cobot if `FORESTL_COBOT` names
/// it. Else the log is one of its size, with as rare a label and as weak a cause.
void logs_exact(benchmark::State& state) {
  static double one_thread = 0;
  Log log({.signals = 18, .steps = 7'409, .flipped = 0.025},
          "s0 > 1 and once[1,3] (s1 > 1) and s2 > 0.5");
  ir::SearchSettings settings{.operators = {2, 2}, .max_causes = 1};
  if (const char* path = std::getenv("FORESTL_COBOT")) {
    log.dataset = data::load(log.context, std::vector<std::string>{path});
    log.label = sema::parse_formula(log.context.graph, "Robot_ProtectiveStop != 0");
    settings.ignore = {"Num", "cycle", "grip_lost"};
  }
  log.context.threads = static_cast<int>(state.range(0));
  const double seconds = wall_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) state.counters["f_beta"] = log.mine(settings);
  });
  report_threads(state, seconds, one_thread);
}
BENCHMARK(logs_exact)->Apply(by_threads);

/// The time of `forestl mine` on a log with ten times the rows, or the columns, of another.
void logs_tenfold(benchmark::State& state) {
  const auto seconds = [&](std::int64_t rows, std::int64_t signals) {
    Log log({.signals = static_cast<std::size_t>(signals),
             .steps = static_cast<std::size_t>(rows),
             .flipped = 0.03},
            "(s0 - s1 > 1.5 and once[0,3] (s2 > 0.5)) or moving_mean(s3, 10) > 0.6");
    const ir::SearchSettings settings = mining::learn::default_settings(log.dataset);
    return cpu_seconds_of([&] { state.counters["f_beta"] = log.mine(settings); });
  };
  for ([[maybe_unused]] auto _ : state) {
    const double base = seconds(state.range(0), state.range(1));
    state.counters["base_s"] = base;
    state.counters["x_rows"] = seconds(10 * state.range(0), state.range(1)) / base;
    state.counters["x_columns"] = seconds(state.range(0), 10 * state.range(1)) / base;
  }
}
BENCHMARK(logs_tenfold)
    ->ArgNames({"rows", "signals"})
    ->Args({1'000, 5})
    ->Args({10'000, 10})
    ->Args({2'000, 30})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

/// A monitor's time for a step, and how far its last value is from that of a fresh monitor that has
/// seen only the last windows. The stream has a large offset and a spike in each million steps.
void logs_moving(benchmark::State& state, const std::string& statistic) {
  constexpr std::int64_t kSteps = 1'000'000'000;
  constexpr std::int64_t kFreshSteps = 1'000'000;
  Context context;
  const engine::RobustnessMonitor monitor(
      context.engine, context.graph,
      sema::parse_formula(context.graph,
                          statistic + "(x, " + std::to_string(state.range(0)) + ") > 0"));
  std::mt19937_64 random(1);
  std::vector<double> samples(kFreshSteps);
  for (double& sample : samples) sample = 1e6 + static_cast<double>(random() >> 11U) * 0x1p-53;
  samples.front() = 1e15;
  const auto last_after = [&](std::int64_t steps) {
    engine::MonitorState memory = monitor.start();
    double value = 0;
    for (std::int64_t done = 0; done < steps; done += kFreshSteps) {
      for (const double& sample : samples) value = monitor.step(memory, &sample);
    }
    return value;
  };
  for ([[maybe_unused]] auto _ : state) {
    double last = 0;
    state.counters["ns_per_step"] =
        1e9 * cpu_seconds_of([&] { last = last_after(kSteps); }) / kSteps;
    state.counters["drift"] = last - last_after(kFreshSteps);
  }
}

void by_width(Family* family) {
  family->ArgName("n")->Arg(10)->Arg(10'000)->Iterations(1)->Unit(benchmark::kSecond);
}
BENCHMARK_CAPTURE(logs_moving, mean, "moving_mean")->Apply(by_width);
BENCHMARK_CAPTURE(logs_moving, max, "moving_max")->Apply(by_width);
BENCHMARK_CAPTURE(logs_moving, std, "moving_std")->Apply(by_width);
BENCHMARK_CAPTURE(logs_moving, smoothed, "smoothed")->Apply(by_width);

}  // namespace
}  // namespace forestl::bench
