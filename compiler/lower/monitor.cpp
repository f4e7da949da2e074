#include "compiler/lower/monitor.hpp"

#include <map>

#include "compiler/ir/analysis.hpp"
#include "compiler/lower/step.hpp"

namespace forestl::lower {

Program lower_monitor(const ir::Graph& graph, ir::NodeId formula, Semantics semantics) {
  const bool verdict = semantics == Semantics::Verdict;
  Program program{.name = verdict ? "step monitor" : "robustness monitor"};
  StepState state(graph, program, program.add_record("state"));
  const RecordId input = program.add_record("input");
  std::map<std::string, FieldId, std::less<>> samples;
  for (const std::string& name : ir::signal_names(graph, formula)) {
    samples.emplace(name, program.add_field(input, {name, Type::Real}));
  }

  Builder code(program, "step", verdict ? Type::Bool : Type::Real);
  code.parameter("state", state.record());
  code.parameter("input", input, true);
  Step step(code, state,
            [&](const ir::Node& signal) { return code.load(samples.find(signal.name)->second); });
  // Adding 0 turns -0 into 0.
  const Value result = verdict ? step.read(formula) : step.robustness(formula) + 0.0;
  step.commit();
  code.finish(result);

  Builder init(program, "init");
  init.parameter("state", state.record());
  init.initialize(state.record());
  init.finish();
  return program;
}

}  // namespace forestl::lower
