#include "tests/support/planted.hpp"

#include <array>
#include <cmath>
#include <memory>
#include <random>
#include <string>

#include "runtime/data/evaluate.hpp"

namespace forestl::testing {

data::Dataset planted_log(Context& context, const LogPlan& plan, ir::NodeId cause) {
  std::mt19937_64 random(plan.seed);
  const auto uniform = [&] { return static_cast<double>(random() >> 11U) * 0x1p-53; };
  const auto normal = [&] { return 2 * (uniform() + uniform() + uniform() - 1.5); };

  data::Dataset log{.name = "the log"};
  for (std::size_t trace = 1; trace <= plan.traces; ++trace)
    log.starts.push_back(trace * plan.steps);
  const auto add = [&](ir::Signal signal, const auto& next) {
    std::vector<double> samples(log.rows());
    double value = 0;
    for (double& sample : samples) sample = value = next(value);
    log.columns.push_back({std::move(signal), std::move(samples)});
  };
  for (std::size_t i = 0; i < plan.signals; ++i) {
    const double memory = std::array{0.8, 0.5, 0.9, 0.0}.at(i % 4);
    add({"s" + std::to_string(i)}, [&](double last) {
      return std::round(1000 * (memory * last + std::sqrt(1 - memory * memory) * normal())) / 1000;
    });
  }
  add({"drift"}, [&](double last) { return last + uniform() / 100; });

  const auto hold_one_of = [&](const std::vector<double>& members) {
    return [&, held = std::make_shared<double>(members[0])](double) {
      if (uniform() < 0.25) *held = members[random() % members.size()];
      return *held;
    };
  };
  ir::Signal mode{.name = "mode", .type = ir::SignalType::Text, .texts = {"idle", "run", "purge"}};
  for (const std::string& text : mode.texts) mode.members.push_back(ir::text_code(text));
  add(mode, hold_one_of(mode.members));
  const ir::Signal valve{.name = "valve",
                         .type = ir::SignalType::Int,
                         .role = plan.valve_is_control ? ir::Role::Control : ir::Role::State,
                         .members = {0, 1, 2}};
  add(valve, hold_one_of(valve.members));

  const data::Truth holds = data::verdicts(context, log, cause);
  std::size_t row = 0;
  add({.name = "fault", .type = ir::SignalType::Bool},
      [&](double) { return holds[row++] != (uniform() < plan.flipped) ? 1 : 0; });
  return log;
}

}  // namespace forestl::testing
