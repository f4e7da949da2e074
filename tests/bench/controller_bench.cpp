#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "compiler/sema/declared.hpp"
#include "runtime/emit/emit.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/script/session.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/bench/emitted_library.hpp"
#include "tests/bench/measure.hpp"

/// A step under a controller, on road networks of growing size.
namespace forestl::bench {
namespace {

constexpr std::int64_t kFewestCrossings = 8;
constexpr std::int64_t kSteps = 128;

constexpr const char* kScript = R"(import road
let n = {}
let plant = Road(n)
formula own = any([prev (u[i] == 0 and v[i] > 9) or prev (u[i] == 1 and h[i] > 20) for i in 0..n - 1])
formula links = any([prev (u[i - 1] == 0 and u[i] == 1 and h[i] > 12) for i in 1..n - 1])
let lights = controller(plant, {})
)";

constexpr const char* kDriver = R"(#include "lights.h"
static lights_input inputs[{rows}];
void load(const double *const *columns) {{
  for (int k = 0; k < {rows}; ++k) {{
{assignments}  }}
}}
/* Through a pointer, so that nothing of a step can be left out. */
static bool (*volatile step)(lights_state *, const lights_input *, lights_control *) = lights_step;
void replay(void) {{
  lights_state state;
  lights_control chosen;
  lights_init(&state, 1);
  for (int k = 0; k < {rows}; ++k) step(&state, &inputs[k], &chosen);
}}
)";

class Network {
 public:
  Network(std::int64_t crossings, const char* causes) : session_(context, {}) {
    context.threads = 1;
    session_.run(
        std::make_shared<const Source>("benchmark", fmt::format(kScript, crossings, causes)));
  }

  const ir::Controller& controller() const {
    return value("lights").as<script::Controller>().controller;
  }

  simulation::Experiment experiment(std::int64_t traces) const {
    return {.system = value("plant").as<sema::System>().model,
            .controller = &controller(),
            .traces = traces,
            .steps = kSteps};
  }

  Context context{engine::Kind::Jit};

 private:
  const sema::Value& value(const char* name) const {
    return session_.value(session_.scope().find(name)->slot);
  }

  script::Session session_;
};

/// Times `work`, which takes `steps`, at its best of the iterations. `family` has its smallest
/// network first.
template <class Work>
void measure(benchmark::State& state, const std::string& family, std::int64_t steps,
             const Work& work) {
  static std::map<std::string, double> smallest;
  work();  // This compiles.
  double seconds = ir::kInfinity;
  for ([[maybe_unused]] auto _ : state) seconds = std::min(seconds, cpu_seconds_of(work));
  const double per_step = 1e9 * seconds / static_cast<double>(steps);
  const double per_crossing = per_step / static_cast<double>(state.range(0));
  if (state.range(0) == kFewestCrossings) smallest[family] = per_crossing;
  state.counters["ns_per_step"] = per_step;
  state.counters["ns_per_crossing"] = per_crossing;
  if (smallest.contains(family)) state.counters["x_8_crossings"] = per_crossing / smallest[family];
}

void crossings_jit(benchmark::State& state, const char* causes) {
  Network network(state.range(0), causes);
  const simulation::Experiment experiment = network.experiment(2'048);
  const ir::NodeId label = network.context.graph.boolean(false);
  measure(state, std::string("jit ") + causes, experiment.traces * kSteps, [&] {
    benchmark::DoNotOptimize(simulation::observe(network.context, experiment, label));
  });
}

/// The controller alone, on states from its closed loop. They take the same memory at each size.
void crossings_emitted(benchmark::State& state, const char* causes) {
  constexpr std::int64_t kReplays = 16;
  Network network(state.range(0), causes);
  const data::Dataset states =
      simulation::simulate(network.context, network.experiment(512 / state.range(0)));
  std::string assignments;
  std::vector<const double*> columns;
  for (const ir::Signal& input : network.controller().inputs) {
    assignments += fmt::format("    inputs[k].{} = columns[{}][k];\n", input.name, columns.size());
    columns.push_back(states.find(input.name)->samples.data());
  }
  const testing::CProject project;
  emit::write_controller(network.context.graph, network.controller(), {project.path("lights.h")});
  const CompiledC library(project, fmt::format(kDriver, fmt::arg("rows", states.rows()),
                                               fmt::arg("assignments", assignments)));
  library.function<void(const double* const*)>("load")(columns.data());
  const auto replay = library.function<void()>("replay");
  measure(state, std::string("emitted ") + causes,
          kReplays * static_cast<std::int64_t>(states.rows()), [&] {
            for (std::int64_t i = 0; i < kReplays; ++i) replay();
          });
}

void by_crossings(Family* family) {
  family->ArgName("crossings")->Arg(kFewestCrossings)->Arg(32)->Arg(128);
  family->Iterations(5)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(crossings_jit, apart, "own")->Apply(by_crossings);
BENCHMARK_CAPTURE(crossings_jit, linked, "own or links")->Apply(by_crossings);
BENCHMARK_CAPTURE(crossings_emitted, apart, "own")->Apply(by_crossings);
BENCHMARK_CAPTURE(crossings_emitted, linked, "own or links")->Apply(by_crossings);

}  // namespace
}  // namespace forestl::bench
