#include "runtime/control/synthesis/permissions.hpp"

#include "compiler/ir/suppose.hpp"

namespace forestl::control {

ir::NodeId allows(ir::Graph& graph, const ir::Controller& controller, std::int64_t number) {
  const std::vector<double> values = controller.combination(number);
  std::unordered_map<ir::NodeId, ir::NodeId> samples;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const ir::Signal& control = controller.controls[i];
    samples.emplace(graph.signal(control.name), control.constant(graph, values[i]));
  }
  std::vector<ir::NodeId> met;
  for (const ir::Controller::Guard& guard : controller.guards) {
    met.push_back(ir::suppose(graph, guard.forbidden, samples));
  }
  return graph.unary(ir::Op::Not, graph.any_of(met));
}

Permissions::Permissions(Context& context, const Problem& problem, const data::Dataset& dataset)
    : graph_(context.graph),
      problem_(problem),
      rows_(dataset.rows()),
      combinations_(static_cast<std::size_t>(problem.controller(graph_, {}).combinations())),
      evaluator_(context, dataset) {}

const std::vector<data::Truth>& Permissions::allowed_by(ir::NodeId cause) {
  std::vector<data::Truth>& rows = known_[cause];
  if (rows.empty()) {
    const ir::Controller controller = problem_.controller(graph_, {&cause, 1});
    for (std::int64_t number = 0; number < controller.combinations(); ++number) {
      rows.push_back(evaluator_.verdicts(allows(graph_, controller, number)));
    }
  }
  return rows;
}

std::vector<data::Truth> Permissions::allowed(const CauseList& causes) {
  std::vector<data::Truth> rows(combinations_, data::Truth(rows_, true));
  for (const ir::NodeId cause : causes) {
    const std::vector<data::Truth>& own = allowed_by(cause);
    for (std::size_t i = 0; i < combinations_; ++i) rows[i] &= own[i];
  }
  return rows;
}

Permissions::Estimate Permissions::estimate(const CauseList& causes) {
  std::int64_t count = 0;
  data::Truth any(rows_);
  for (const data::Truth& rows : allowed(causes)) {
    count += rows.count();
    any |= rows;
  }
  return {static_cast<double>(count) / static_cast<double>(rows_ * combinations_), (~any).count()};
}

data::Truth Permissions::meeting(ir::NodeId cause) {
  return evaluator_.verdicts(problem_.controller(graph_, {&cause, 1}).guards.front().forbidden);
}

}  // namespace forestl::control
