#include "compiler/lower/freedom.hpp"

#include "compiler/ir/analysis.hpp"
#include "compiler/lower/controller.hpp"
#include "compiler/lower/monitor.hpp"

namespace forestl::lower {

Program lower_freedom(const ir::Graph& graph, const ir::Controller& controller) {
  Program program{.name = "freedom of a controller"};
  StepState state(graph, program, program.add_record("state"));
  const RecordId input = program.add_record("input");
  for (const std::string& name : ir::signal_names(graph, controller.forbidden())) {
    program.add_field(input, {name, Type::Real});
  }
  {
    Builder code(program, "step");
    code.parameter("state", state.record());
    code.parameter("input", input, true);
    Step step(code, state, read_fields(code, input));
    for (const ir::NodeId forbidden : controller.forbidden()) step.read(forbidden);
    step.commit();
    code.finish();
  }
  Builder code(program, "allowed", Type::Real);
  code.parameter("state", state.record(), true);
  code.parameter("input", input, true);
  const ControlChoice choice(code, state, controller, read_fields(code, input));
  const ControlChoice::Decision decision = choice.decide({}, code.constant(0));
  code.finish(select(decision.is_dead_end, -1.0, decision.allowed));
  lower_init(program, state.record());
  return program;
}

}  // namespace forestl::lower
