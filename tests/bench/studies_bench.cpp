#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <memory>
#include <string>

#include "runtime/script/session.hpp"
#include "tests/bench/measure.hpp"

/// The paper's studies as scripts.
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

}  // namespace
}  // namespace forestl::bench
