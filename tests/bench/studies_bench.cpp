#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <memory>
#include <string>

#include "compiler/ir/analysis.hpp"
#include "compiler/sema/declared.hpp"
#include "runtime/mining/mine.hpp"
#include "runtime/script/session.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/bench/measure.hpp"
#include "tests/support/traffic.hpp"

/// The paper's studies as scripts, and the closed loop that they simulate.
namespace forestl::bench {
namespace {

using engine::Kind;

void run(script::Session& session, std::string text) {
  session.run(std::make_shared<const Source>("benchmark", std::move(text)));
}

/// From the text of the script to its result, compilation included, on seeds 1 to 10.
void study(benchmark::State& state, const char* module, const char* call) {
  std::uint64_t seed = 0;
  double compiling = 0;
  for ([[maybe_unused]] auto _ : state) {
    Context context(state.range(0) == 0 ? Kind::Jit : Kind::Interp);
    script::Session session(context, {.seed = ++seed});
    run(session, fmt::format("import {}\nlet result = {}\n", module, call));
    compiling += context.engine.compile_seconds();
  }
  state.counters["compile_ms"] = 1e3 * compiling / static_cast<double>(seed);
}

void compiled(Family* family) {
  family->ArgName("interpreted")->Arg(0)->Iterations(10);
  family->MeasureProcessCPUTime()->UseRealTime()->Unit(benchmark::kMillisecond);
}

void on_both_engines(Family* family) {
  family->Apply(compiled)->Arg(1);
}

// clang-format off
BENCHMARK_CAPTURE(study, mining, "traffic",
    "mine(simulate(Traffic), congested, traffic_search, operators = 0..inf)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, refinement_1, "traffic",
    "refine(Traffic, congested, traffic_search)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, refinement_2, "traffic",
    "refine(Traffic, congested, traffic_search, min_gain = 0.1)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, refinement_3, "traffic",
    "refine(Traffic, congested, traffic_search, operators = 0..0, max_causes = 1, min_gain = 0)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, congested, "traffic",
    "refine(Traffic(inflow = 10), congested, traffic_search, operators = 0..0, max_causes = 1, "
    "min_gain = 0)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, robot, "robot",
    "refine(Robot, in_danger, robot_search)")
    ->Apply(on_both_engines);
BENCHMARK_CAPTURE(study, refinement_1_two_operators, "traffic",
    "refine(Traffic, congested, traffic_search, operators = 0..2)")
    ->Apply(compiled);
BENCHMARK_CAPTURE(study, refinement_2_two_operators, "traffic",
    "refine(Traffic, congested, traffic_search, operators = 0..2, min_gain = 0.1)")
    ->Apply(compiled);
// clang-format on

/// The traffic network under the controller for the causes mined from tests/cases/traffic.csv.
class ClosedLoop {
 public:
  ClosedLoop(Kind kind, int threads) : context_(kind), session_(context_, {}) {
    context_.threads = threads;
    ir::Graph& graph = context_.graph;
    run(session_, "import traffic\nlet plant = Traffic\n");
    system_ = &session_.value(session_.scope().find("plant")->slot).get<sema::System>()->model;
    label_ = testing::congested(graph);
    const mining::Causes mined = mining::mine(context_, testing::traffic_data(context_), label_,
                                              testing::traffic_search(graph));
    controller_ = ir::make_controller(graph, ir::disjuncts(graph, mined.formula),
                                      system_->signals(), system_->name);
    simulate(1'000);  // Long enough to be compiled with optimisation.
  }

  /// Counts violations, and keeps no traces.
  std::int64_t simulate(std::int64_t traces) {
    return simulation::observe(
               context_, {.system = *system_, .controller = &controller_, .traces = traces}, label_)
        .violations;
  }

 private:
  Context context_;
  script::Session session_;
  const ir::System* system_ = nullptr;
  ir::NodeId label_{};
  ir::Controller controller_;
};

void closed_loop(benchmark::State& state) {
  constexpr std::int64_t kTraces = 10'000;
  ClosedLoop compiled(Kind::Jit, 1);
  ClosedLoop interpreted(Kind::Interp, 1);
  const double seconds = cpu_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(compiled.simulate(kTraces));
  });
  const double each = seconds / static_cast<double>(state.iterations());
  state.counters["ns_per_step"] = 1e9 * each / (100 * kTraces);
  state.counters["jit_speedup"] = cpu_seconds_of([&] { interpreted.simulate(kTraces); }) / each;
}
BENCHMARK(closed_loop)->Iterations(10)->Unit(benchmark::kMillisecond);

void closed_loop_long(benchmark::State& state) {
  static double one_thread = 0;
  ClosedLoop loop(Kind::Jit, static_cast<int>(state.range(0)));
  const double seconds = wall_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(loop.simulate(1'000'000));
  });
  report_threads(state, seconds, one_thread);
}
BENCHMARK(closed_loop_long)->Apply(by_threads);

}  // namespace
}  // namespace forestl::bench
