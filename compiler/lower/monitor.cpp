#include "compiler/lower/monitor.hpp"

#include <map>

#include "compiler/ir/analysis.hpp"

namespace forestl::lower {

Step::Reader read_fields(Builder& code, RecordId record) {
  std::map<std::string, FieldId, std::less<>> fields;
  for (const Field& field : code.program()[record].fields) {
    fields.emplace(field.name, FieldId{record, static_cast<std::uint32_t>(fields.size())});
  }
  return [&code, fields = std::move(fields)](const ir::Node& signal) {
    const Value sample = code.load(fields.find(signal.name)->second);
    return sample.type() == Type::Real ? sample : to_real(sample);
  };
}

void lower_monitor_step(Program& program, StepState& state, RecordId input, ir::NodeId formula,
                        Semantics semantics, const Step::TextCoder& coder) {
  const bool verdict = semantics == Semantics::Verdict;
  Builder code(program, "step", verdict ? Type::Bool : Type::Real);
  code.parameter("state", state.record());
  code.parameter("input", input, true);
  Step step(code, state, read_fields(code, input), coder);
  // Adding 0 turns -0 into 0.
  const Value result = verdict ? step.read(formula) : step.robustness(formula) + 0.0;
  code.named(verdict ? "verdict" : "robustness", result);
  step.commit();
  code.finish(result);
}

void lower_init(Program& program, RecordId state) {
  Builder code(program, "init");
  code.parameter("state", state);
  code.initialize(state);
  code.finish();
}

Program lower_monitor(const ir::Graph& graph, ir::NodeId formula, Semantics semantics) {
  Program program{.name = semantics == Semantics::Verdict ? "step monitor" : "robustness monitor"};
  StepState state(graph, program, program.add_record("state"));
  const RecordId input = program.add_record("input");
  for (const std::string& name : ir::signal_names(graph, formula)) {
    program.add_field(input, {name, Type::Real});
  }
  lower_monitor_step(program, state, input, formula, semantics);
  lower_init(program, state.record());
  return program;
}

}  // namespace forestl::lower
