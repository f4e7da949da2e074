#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/rewrite.hpp"
#include "compiler/lower/deployable.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/library/boundary.hpp"

namespace forestl {
namespace {

/// Callers pass text as its code, so here every signal is a number.
ir::NodeId texts_as_numbers(ir::Graph& graph, ir::NodeId formula) {
  std::unordered_map<ir::NodeId, ir::NodeId> codes;
  for (const ir::NodeId id : graph.reachable(formula)) {
    if (graph[id].op == ir::Op::Text) codes.emplace(id, graph.number(graph[id].number));
  }
  return ir::substitute(graph, formula, codes);
}

std::vector<ir::Signal> signals_of(const std::vector<Controller::Control>& controls,
                                   const std::vector<std::string>& read) {
  std::vector<ir::Signal> signals;
  for (const Controller::Control& control : controls) {
    if (ir::find_signal(signals, control.name) != nullptr) {
      throw Error("the control `" + control.name + "` is given twice");
    }
    if (std::ranges::any_of(control.values, [](double value) { return std::isnan(value); })) {
      throw Error("the control `" + control.name + "` cannot be NaN");
    }
    signals.push_back({.name = control.name, .role = ir::Role::Control, .members = control.values});
  }
  for (const std::string& name : read) {
    if (ir::find_signal(signals, name) == nullptr) signals.push_back({name});
  }
  return signals;
}

}  // namespace

struct Controller::Code {
  using Decision = engine::Routine<bool(void*, const double*, double*)>;

  std::vector<std::string> inputs;
  std::size_t controls = 0;
  engine::Routine<void(void*, std::uint64_t)> init;
  engine::Routine<bool(const void*, const double*, const double*)> allows;
  Decision step;
  Decision filter;
  std::size_t values = 0;  ///< Of the control, if there is only one.
  engine::Routine<bool(const void*, const double*, bool*)> mask;

  void require(std::span<const double> given_inputs, std::span<const double> given_controls) const {
    require_count(given_inputs.size(), inputs.size(), "inputs");
    require_count(given_controls.size(), controls, "controls");
  }
};

Controller::Controller(const std::string& causes, const std::vector<Control>& controls,
                       const Options& options) {
  code_ = with_context(options, [&](Context& context) {
    ir::Graph& graph = context.graph;
    const ir::NodeId formula = texts_as_numbers(
        graph, sema::parse_formula(graph, causes, period_of(options), context.warner(), "causes"));
    ir::Controller controller = ir::make_controller(
        graph, ir::disjuncts(graph, formula),
        signals_of(controls, ir::signal_names(graph, formula)), "the controller");
    controller.arrays.clear();  // Callers pass just the signals that it names, in their order.
    lower::Program program = lower::deployable_controller(graph, controller).program;
    state_.resize(program.records.front().size() / sizeof(std::uint64_t) + 1);
    const auto module = context.engine.compile(std::move(program));
    Code code{{},
              controls.size(),
              {module, "init"},
              {module, "allows"},
              {module, "step"},
              {module, "filter"}};
    if (controls.size() == 1) {
      code.values = controls.front().values.size();
      code.mask = {module, "mask"};
    }
    for (const ir::Signal& input : controller.inputs) code.inputs.push_back(input.name);
    return std::make_shared<Code>(std::move(code));
  });
  reset(options.seed);
}

const std::vector<std::string>& Controller::inputs() const {
  return code_->inputs;
}

bool Controller::allows(std::span<const double> inputs, std::span<const double> controls) const {
  code_->require(inputs, controls);
  return code_->allows(state_.data(), inputs.data(), controls.data());
}

bool Controller::mask(std::span<const double> inputs, std::span<bool> allowed) const {
  if (code_->controls != 1) {
    throw InputError("`mask` is for a controller with one control, and this one has " +
                     std::to_string(code_->controls) + "; ask `allows` about a combination");
  }
  require_count(inputs.size(), code_->inputs.size(), "inputs");
  require_count(allowed.size(), code_->values, "places in the mask");
  return code_->mask(state_.data(), inputs.data(), allowed.data());
}

bool Controller::step(std::span<const double> inputs, std::span<double> chosen) {
  code_->require(inputs, chosen);
  return code_->step(state_.data(), inputs.data(), chosen.data());
}

bool Controller::filter(std::span<const double> inputs, std::span<double> proposed) {
  code_->require(inputs, proposed);
  return code_->filter(state_.data(), inputs.data(), proposed.data());
}

void Controller::reset(std::uint64_t seed) {
  code_->init(state_.data(), seed);
}

}  // namespace forestl
