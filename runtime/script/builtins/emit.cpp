#include "runtime/emit/emit.hpp"

#include "compiler/sema/hiding.hpp"
#include "compiler/sema/pi.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/objects.hpp"

namespace forestl::script {
namespace {

std::optional<double> period_of(const Call& call) {
  if (!call.has("period")) return std::nullopt;
  const auto* duration = call.value("period").get<sema::Duration>();
  if (duration == nullptr || !(duration->seconds > 0)) {
    call.fail("period", "a period is a duration above 0", "write it with its unit, as in 100ms");
  }
  return duration->seconds;
}

Value emit_code(Call& call) {
  emit::Target target{call.output_path()};
  if (call.has("name")) target.name = call.text("name");
  ir::Graph& graph = call.context().graph;
  if (const auto* given = call.value("value").get<Controller>()) {
    if (call.flag("robustness")) {
      call.fail("robustness", "a controller has no robustness", "emit its causes as a monitor");
    }
    if (call.has("period")) call.fail("period", "a controller's bounds are already in steps");
    emit::write_controller(graph, given->controller, target);
  } else {
    sema::warn_of_constant_comparison(call.terms(), call.terms().mentions_of(call.value("value")));
    sema::warn_of_open_pi(call.terms(), call.terms().lift(call.value("value")));
    emit::write_monitor(graph, call.formula("value", period_of(call)), target,
                        call.flag("robustness"));
  }
  return {};
}

}  // namespace

std::vector<Builtin> emit_builtins() {
  return {{{.name = "emit",
            .help = "Writes a monitor or a controller as C (.h), or compiled (.o, .so, .ll).",
            .parameters = {{"value", either(kFormula, type_of<Controller>())},
                           {"path", kText},
                           {"name", kText, kOptional},
                           {"robustness", kBool, false},
                           {"period", kTime, kOptional}}},
           emit_code}};
}

}  // namespace forestl::script
