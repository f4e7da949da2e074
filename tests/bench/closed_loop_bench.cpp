#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/analysis.hpp"
#include "compiler/sema/declared.hpp"
#include "runtime/script/session.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/bench/measure.hpp"
#include "tests/bench/traffic_by_hand.hpp"

/// Closed loops that count violations and keep no traces.
namespace forestl::bench {
namespace {

using engine::Kind;

constexpr std::int64_t kSteps = 100;
constexpr std::int64_t kTraces = 16'384;

/// `causes` is a formula of one number, `limit`.
struct Plant {
  const char* module;
  const char* system;
  const char* label;
  const char* causes;
  double limit;
};

constexpr Plant kTraffic{"traffic", "Traffic", "congested",
                         "prev (u0 == 0 and x3 > limit) or prev (u1 == 0 and x4 > limit)", 10};
constexpr Plant kCartPole{"cartpole", "CartPole", "fallen", nullptr, 0};
constexpr Plant kShieldedCartPole{
    "cartpole", "CartPole", "fallen",
    "prev (push == 0 and 0.26 * x + 0.68 * v + 3.9 * angle + spin > limit) or "
    "prev (push == 1 and 0.26 * x + 0.68 * v + 3.9 * angle + spin < -limit)",
    0.3};

class ClosedLoop {
 public:
  explicit ClosedLoop(const Plant& plant, Kind kind = Kind::Jit, int threads = 1)
      : context(kind), plant_(plant), session_(context, {}) {
    context.threads = threads;
    run(fmt::format("import {}\nlet plant = {}\nformula unwanted = {}\n", plant.module,
                    plant.system, plant.label));
    system_ = value("plant").as<sema::System>().model;
    label_ = value("unwanted").get<sema::Term>()->node;
    if (plant.causes != nullptr) set_limit(plant.limit);
  }

  void set_limit(double limit) {
    const std::string name = fmt::format("causes{}", ++candidates_);
    run(fmt::format("fn {0}_at(limit) = {1}\nformula {0} = {0}_at({2})\n", name, plant_.causes,
                    limit));
    const ir::NodeId causes = value(name).get<sema::Term>()->node;
    controller_ = ir::make_controller(context.graph, ir::disjuncts(context.graph, causes),
                                      system_.signals(), system_.name);
  }

  simulation::Outcome observe(std::int64_t traces, std::optional<int> most_lanes = {}) {
    return simulation::observe(context,
                               {.system = system_,
                                .controller = controller_ ? &*controller_ : nullptr,
                                .traces = traces,
                                .steps = kSteps,
                                .most_lanes = most_lanes},
                               label_);
  }

  Context context;

 private:
  void run(std::string text) {
    session_.run(std::make_shared<const Source>("benchmark", std::move(text)));
  }
  const sema::Value& value(const std::string& name) const {
    return session_.value(session_.scope().find(name)->slot);
  }

  Plant plant_;
  script::Session session_;
  ir::System system_;
  ir::NodeId label_{};
  std::optional<ir::Controller> controller_;
  int candidates_ = 0;
};

/// Nanoseconds a step for each of `rivals`, at its best. They take turns, so all meet the same
/// noise.
std::vector<double> race(benchmark::State& state,
                         const std::vector<std::function<void()>>& rivals) {
  std::vector<double> best(rivals.size(), ir::kInfinity);
  for ([[maybe_unused]] auto _ : state) {
    for (std::size_t i = 0; i < rivals.size(); ++i) {
      best[i] = std::min(best[i], 1e9 * cpu_seconds_of(rivals[i]) / (kTraces * kSteps));
    }
  }
  state.counters["ns_per_step"] = best.front();
  return best;
}

void closed_loop_against_hand(benchmark::State& state) {
  ClosedLoop loop(kTraffic);
  const simulation::Outcome ours = loop.observe(kTraces);
  const TrafficCounts theirs = traffic_by_hand(4, 1, kTraces, kSteps);
  if (ours.violations != theirs.violations || ours.allowed != theirs.allowed) {
    return state.SkipWithError("the loop by hand counts something else");
  }
  const auto by_hand = [](int lanes) {
    return [=] { benchmark::DoNotOptimize(traffic_by_hand(lanes, 1, kTraces, kSteps)); };
  };
  const auto times = race(state, {[&] { loop.observe(kTraces); }, by_hand(4), by_hand(8)});
  state.counters["ns_by_hand"] = std::min(times[1], times[2]);
  state.counters["x_time_by_hand"] = times[0] / std::min(times[1], times[2]);
}
BENCHMARK(closed_loop_against_hand)->Iterations(15)->Unit(benchmark::kMillisecond);

void closed_loop_against_scalar(benchmark::State& state, const Plant& plant) {
  ClosedLoop loop(plant);
  const auto times =
      race(state, {[&] { loop.observe(kTraces); }, [&] { loop.observe(kTraces, 1); }});
  state.counters["ns_scalar"] = times[1];
  state.counters["speedup"] = times[1] / times[0];
}

void briefly(Family* family) {
  family->Iterations(10)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(closed_loop_against_scalar, traffic, kTraffic)->Apply(briefly);
BENCHMARK_CAPTURE(closed_loop_against_scalar, cartpole, kCartPole)->Apply(briefly);
BENCHMARK_CAPTURE(closed_loop_against_scalar, shielded_cartpole, kShieldedCartPole)->Apply(briefly);

void closed_loop_against_interpreter(benchmark::State& state) {
  ClosedLoop compiled(kTraffic);
  ClosedLoop interpreted(kTraffic, Kind::Interp);
  const auto times =
      race(state, {[&] { compiled.observe(kTraces); }, [&] { interpreted.observe(kTraces); }});
  state.counters["speedup"] = times[1] / times[0];
}
BENCHMARK(closed_loop_against_interpreter)->Iterations(2)->Unit(benchmark::kMillisecond);

/// What a candidate costs beside its steps, against the first of its shape.
void closed_loop_new_candidate(benchmark::State& state) {
  constexpr int kLanes = 16;
  ClosedLoop loop(kShieldedCartPole);
  loop.observe(1, 1);  // This starts LLVM.
  const auto compilations = [&] {
    std::int64_t count = 0;
    for (const engine::Compilation& row : loop.context.engine.compilations()) count += row.times;
    return count;
  };
  const double first = cpu_seconds_of([&] { loop.observe(kLanes, kLanes); });
  const std::int64_t before = compilations();
  double seconds = 0;
  for (double limit = kShieldedCartPole.limit; [[maybe_unused]] auto _ : state) {
    loop.set_limit(limit += 0.001);
    seconds += cpu_seconds_of([&] { loop.observe(kLanes, kLanes); });
  }
  state.counters["compilations"] = static_cast<double>(compilations() - before);
  state.counters["first_ms"] = 1e3 * first;
  state.counters["later_ms"] = 1e3 * seconds / static_cast<double>(state.iterations());
}
BENCHMARK(closed_loop_new_candidate)->Iterations(200)->Unit(benchmark::kMillisecond);

void closed_loop_long(benchmark::State& state) {
  static double one_thread = 0;
  ClosedLoop loop(kTraffic, Kind::Jit, static_cast<int>(state.range(0)));
  loop.observe(kTraces);  // This compiles.
  const double seconds = wall_seconds_of([&] {
    for ([[maybe_unused]] auto _ : state) loop.observe(3'000'000);
  });
  report_threads(state, seconds, one_thread);
}
BENCHMARK(closed_loop_long)->Apply(by_threads);

}  // namespace
}  // namespace forestl::bench
