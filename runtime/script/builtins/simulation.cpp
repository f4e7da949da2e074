#include "runtime/script/builtin.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::script {
namespace {

Value simulate(Call& call) {
  const ir::System& system = call.object<sema::System>("system").model;
  const std::optional<ir::Policy> policy = call.policy("policy", system);
  const bool is_controlled = call.has("controller");
  const simulation::Experiment experiment{
      .system = system,
      .policy = policy ? &*policy : nullptr,
      .controller = is_controlled ? &call.object<Controller>("controller").controller : nullptr,
      .traces = call.integer("traces", 1),
      .steps = call.length("steps", system, 1),
      .seed = call.seed()};
  return Data{simulation::simulate(call.context(), experiment), experiment.seed};
}

Value controller(Call& call) {
  const Value& plant = call.value("system");
  const auto* data = plant.get<Data>();
  const sema::Schema schema =
      data != nullptr ? call.schema(data->dataset) : sema::Schema(plant.as<sema::System>().model);
  const auto fallback = static_cast<ir::Fallback>(call.choice("fallback", {"random", "fewest"}));
  return Controller{ir::make_controller(call.context().graph, call.causes("causes", schema),
                                        schema.signals, schema.owner, fallback)};
}

}  // namespace

std::vector<Builtin> simulation_builtins() {
  return {
      {{.name = "simulate",
        .help = "Traces of a system, under random controls or a policy, and perhaps a controller.",
        .parameters = {{"system", type_of<sema::System>()},
                       {"traces", kInt, 20},
                       {"steps", either(kInt, sema::kDuration), 100},
                       {"policy", type_of<sema::Policy>(), kOptional},
                       {"controller", type_of<Controller>(), kOptional},
                       {"seed", kInt, kOptional}},
        .result = type_of<Data>(),
        .keeps_signals = true},
       simulate},
      {{.name = "controller",
        .help = "A controller that forbids each control that would make a cause true.",
        .parameters = {{"system", either(type_of<sema::System>(), type_of<Data>())},
                       {"causes", kFormula},
                       {"fallback", kText, "random"}},
        .result = type_of<Controller>()},
       controller},
  };
}

}  // namespace forestl::script
