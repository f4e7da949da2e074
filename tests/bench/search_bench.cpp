#include <benchmark/benchmark.h>

#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "compiler/engine/monitor.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/bench/measure.hpp"
#include "tests/bench/unpruned.hpp"
#include "tests/support/traffic.hpp"

/// The best first cause on tests/cases/traffic.csv. Each ratio is to a baseline of the same run.
namespace forestl::bench {
namespace {

using engine::Kind;

constexpr std::array kCandidates{1'060.0, 1'337'720.0, 3'318'883'320.0};
constexpr std::array kOptimum{0.932907946, 0.932907946, 0.956527396};

struct Traffic {
  /// Searches once, so that all kernels are compiled.
  Traffic(Kind kind, std::int64_t operators, int threads)
      : context(kind), settings(testing::first_traffic_cause(context.graph, 1)) {
    context.threads = threads;
    search();
    settings = testing::first_traffic_cause(context.graph, operators);
  }

  double search() { return mining::mine(context, dataset, label, settings).score.f_beta(); }

  Unpruned unpruned(int operators, std::size_t stride) {
    mining::Problem problem(context, dataset, label, settings);
    return search_unpruned(problem, operators, stride);
  }

  Context context;
  data::Dataset dataset = testing::traffic_data(context);
  ir::NodeId label = testing::congested(context.graph);
  ir::SearchSettings settings;
};

void expect_optimum(benchmark::State& state, std::int64_t operators, double f_beta) {
  state.counters["f_beta"] = f_beta;
  if (operators < 3 && std::abs(f_beta - kOptimum.at(static_cast<std::size_t>(operators))) > 1e-9) {
    state.SkipWithError("the search missed the optimum");
  }
}

/// What the baseline takes for two operators, from every 17th formula of the level below.
double baseline_seconds() {
  static const Unpruned sample = Traffic(Kind::Jit, 2, 1).unpruned(2, 17);
  return sample.seconds * kCandidates[2] / sample.candidates;
}

/// The whole baseline, which shows that it is right and that the sample is fair.
void unpruned(benchmark::State& state) {
  const auto operators = static_cast<int>(state.range(0));
  Traffic traffic(Kind::Jit, operators, 1);
  Unpruned result;
  for ([[maybe_unused]] auto _ : state) {
    result = traffic.unpruned(operators, 1);
    state.SetIterationTime(result.seconds);
  }
  state.counters["candidates"] = result.candidates;
  if (operators == 2) state.counters["sampled_s"] = baseline_seconds();
  expect_optimum(state, operators, result.best_f_beta);
}
BENCHMARK(unpruned)
    ->ArgName("operators")
    ->Arg(1)
    ->Arg(2)
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

/// The paper's way, for a sample of the one-operator candidates; compilation is not counted.
double step_monitor_seconds(Traffic& traffic) {
  ir::Graph& graph = traffic.context.graph;
  const data::Dataset& dataset = traffic.dataset;
  constexpr std::int64_t kSampled = 20;
  constexpr int kRepeats = 50;
  double seconds = 0;
  for (std::int64_t i = 0; i < kSampled; ++i) {
    const ir::NodeId held = graph.temporal(ir::Op::Historically, {1, 1 + i % 5},
                                           testing::comparison(graph, "u0", ir::Op::Equal, 0));
    const ir::NodeId since = graph.temporal(ir::Op::SinceInclusive, {i % 3, 2 + i % 4},
                                            testing::comparison(graph, "x1", ir::Op::Less, 20),
                                            testing::comparison(graph, "x3", ir::Op::Greater, 10));
    const engine::VerdictMonitor monitor(traffic.context.engine, graph,
                                         graph.binary(ir::Op::And, held, graph.prev(since)));
    std::vector<double> samples;
    for (std::size_t row = 0; row < dataset.rows(); ++row) {
      for (const std::string& name : monitor.signals())
        samples.push_back(dataset.find(name)->samples[row]);
    }
    engine::MonitorState memory = monitor.start();
    const std::size_t width = monitor.signals().size();
    seconds += cpu_seconds_of([&] {
      for (std::size_t run = 0; run < kRepeats * dataset.traces(); ++run) {
        const std::size_t trace = run % dataset.traces();
        monitor.restart(memory);
        for (std::size_t row = dataset.starts[trace]; row < dataset.starts[trace + 1]; ++row) {
          benchmark::DoNotOptimize(monitor.step(memory, &samples[row * width]));
        }
      }
    });
  }
  return seconds / (kSampled * kRepeats) * kCandidates[1];
}

/// Runs the search as often as the harness asks, and gives the CPU time of one.
double run_searches(benchmark::State& state, Traffic& traffic) {
  const PeakMemory peak;
  double f_beta = 0;
  double seconds = 0;
  for ([[maybe_unused]] auto _ : state)
    seconds += cpu_seconds_of([&] { f_beta = traffic.search(); });
  expect_optimum(state, traffic.settings.operators.most, f_beta);
  state.counters["peak_MiB"] = PeakMemory::mebibytes();
  return seconds / static_cast<double>(state.iterations());
}

void search(benchmark::State& state) {
  const std::int64_t operators = state.range(0);
  Traffic traffic(Kind::Jit, operators, 1);
  state.counters["compile_ms"] = 1e3 * traffic.context.engine.compile_seconds();
  const double seconds = run_searches(state, traffic);
  if (operators == 1) state.counters["x_step_monitors"] = step_monitor_seconds(traffic) / seconds;
  if (operators == 2) state.counters["x_unpruned"] = baseline_seconds() / seconds;
}
BENCHMARK(search)->ArgName("operators")->DenseRange(0, 2)->Unit(benchmark::kMillisecond);

void search_interpreted(benchmark::State& state) {
  Traffic interpreted(Kind::Interp, state.range(0), 1);
  Traffic compiled(Kind::Jit, state.range(0), 1);
  const double seconds = run_searches(state, interpreted);
  constexpr int kRepeats = 10;
  state.counters["jit_speedup"] = kRepeats * seconds / cpu_seconds_of([&] {
                                    for (int run = 0; run < kRepeats; ++run) compiled.search();
                                  });
}
BENCHMARK(search_interpreted)
    ->ArgName("operators")
    ->DenseRange(1, 2)
    ->Unit(benchmark::kMillisecond);

void search_three_operators(benchmark::State& state) {
  static double one_thread = 0;
  Traffic traffic(Kind::Jit, 3, static_cast<int>(state.range(0)));
  const double seconds = wall_seconds_of([&] { run_searches(state, traffic); });
  report_threads(state, seconds, one_thread);
  state.counters["of_unpruned_two"] = seconds / baseline_seconds();
}
BENCHMARK(search_three_operators)->Apply(by_threads);

/// Two operators on 100 copies of the data, which takes seconds.
void search_long_data(benchmark::State& state) {
  static double one_thread = 0;
  Traffic traffic(Kind::Jit, 2, static_cast<int>(state.range(0)));
  traffic.dataset = testing::tiled(std::move(traffic.dataset), 100);
  report_threads(state, wall_seconds_of([&] { run_searches(state, traffic); }), one_thread);
}
BENCHMARK(search_long_data)->Apply(by_threads);

/// One operator on copies of the data, as traces of 100 steps or as one trace.
void search_by_size(benchmark::State& state, bool one_trace) {
  const auto rows = static_cast<std::size_t>(state.range(0));
  Traffic traffic(Kind::Jit, 1, 1);
  traffic.dataset = testing::tiled(std::move(traffic.dataset), rows / traffic.dataset.rows());
  if (one_trace) traffic.dataset.starts = {0, rows};
  const PeakMemory peak;
  const double before = PeakMemory::mebibytes();
  const double seconds = cpu_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(traffic.search());
  });
  state.counters["ns_per_step"] =
      1e9 * seconds / static_cast<double>(state.range(0) * state.iterations());
  state.counters["added_MiB"] = PeakMemory::mebibytes() - before;
}

void by_size(Family* family) {
  family->ArgName("steps")->Unit(benchmark::kMillisecond);
  for (std::int64_t rows = 2'000; rows <= 20'000'000; rows *= 10) family->Arg(rows);
}
BENCHMARK_CAPTURE(search_by_size, short_traces, false)->Apply(by_size);
BENCHMARK_CAPTURE(search_by_size, one_trace, true)->Apply(by_size);

/// Two operators where bounds are weaker or windows wider than in the paper's settings.
void search_settings(benchmark::State& state, double beta, const std::vector<std::int64_t>& times) {
  Traffic traffic(Kind::Jit, 2, 1);
  traffic.settings.beta = beta;
  traffic.settings.times = times;
  traffic.settings.warmup = 5;
  for ([[maybe_unused]] auto _ : state) state.counters["f_beta"] = traffic.search();
}
BENCHMARK_CAPTURE(search_settings, beta_1, 1, {0, 1, 2, 3, 4, 5})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(search_settings, times_doubling, 0.3, {0, 1, 2, 4, 8, 16, 32, 64})
    ->Unit(benchmark::kMillisecond);

/// Two operators for a label that keeps a few of the congested steps at random. No cause is good,
/// so bounds prune little: this is what the last rounds of a refinement are like.
void search_rare_label(benchmark::State& state) {
  Traffic traffic(Kind::Jit, 2, 1);
  std::mt19937_64 random(1);
  data::Column& label = traffic.dataset.columns.back();
  for (double& sample : label.samples) {
    if (static_cast<std::int64_t>(random() % 100) >= state.range(0)) sample = 0;
  }
  ir::Graph& graph = traffic.context.graph;
  traffic.label = graph.as_formula(graph.signal(label.signal.name));
  const double seconds = cpu_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) state.counters["f_beta"] = traffic.search();
  });
  state.counters["x_unpruned"] =
      baseline_seconds() * static_cast<double>(state.iterations()) / seconds;
}
BENCHMARK(search_rare_label)->ArgName("percent")->Arg(1)->Arg(10)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace forestl::bench
