#include "runtime/control/shield/model/table_model.hpp"

#include <algorithm>

#include "runtime/control/shield/model/model.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;
using Kind = ir::Distribution::Kind;

/// Each transition of the game evaluates the whole table. This is some seconds of that.
constexpr double kMostWork = 4e9;
// No signal can have a line break in its name.
constexpr const char* kRow = "table\nstate";
constexpr const char* kOutcome = "table\noutcome";

/// `values[index - first]`, by bisection.
NodeId look_up(ir::Graph& graph, NodeId index, std::span<const NodeId> values,
               std::size_t first = 0) {
  if (values.size() == 1) return values.front();
  const std::size_t half = values.size() / 2;
  const NodeId low = look_up(graph, index, values.first(half), first);
  const NodeId high = look_up(graph, index, values.subspan(half), first + half);
  if (low == high) return low;
  const NodeId border = graph.number(static_cast<double>(first + half));
  return graph.select(graph.binary(Op::Less, index, border), low, high);
}

NodeId count(ir::Graph& graph, std::size_t number) {
  return graph.number(static_cast<double>(number));
}

/// As `Controller::combination` counts.
NodeId combination_of(ir::Graph& graph, std::span<const ir::Signal> controls) {
  NodeId number = graph.number(0);
  for (const ir::Signal& control : controls) {
    NodeId digit = graph.number(0);
    for (std::size_t i = 1; i < control.members.size(); ++i) {
      const NodeId member = control.constant(graph, control.members[i]);
      digit = graph.select(graph.binary(Op::Equal, graph.signal(control.name), member),
                           count(graph, i), digit);
    }
    number = graph.binary(
        Op::Add, graph.binary(Op::Multiply, number, count(graph, control.members.size())), digit);
  }
  return number;
}

ir::Distribution one_of(ir::Graph& graph, std::span<const std::size_t> numbers) {
  ir::Distribution choice{numbers.size() == 1 ? Kind::Exactly : Kind::Choice};
  for (const std::size_t number : numbers) choice.arguments.push_back(count(graph, number));
  return choice;
}

class ModelWriter {
 public:
  ModelWriter(ir::Graph& graph, const TransitionTable& table)
      : graph_(graph), table_(table), row_(graph.signal(kRow)) {}

  /// The first state is the number of a state of the table, from which the others follow.
  TableModel write(ir::System model, std::size_t most_successors) {
    const NodeId next_row = next_of_row(model.controls);
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      ir::State& state = model.states[i];
      const std::vector<NodeId> values = column([&](const TransitionTable::State& one) {
        return state.signal.constant(graph_, one.values[i]);
      });
      state.initial = {.arguments = {look_up(graph_, row_, values)}};
      state.next = look_up(graph_, next_row, values);
    }
    model.states.insert(
        model.states.begin(),
        {{.name = kRow, .type = ir::SignalType::Int}, one_of(graph_, table_.starts), next_row});
    std::vector<std::size_t> outcomes;
    while (outcomes.size() < most_successors) outcomes.push_back(outcomes.size());
    model.noises.push_back({kOutcome, one_of(graph_, outcomes)});
    const NodeId ends =
        graph_.as_formula(look_up(graph_, row_, column([&](const TransitionTable::State& one) {
                                    return graph_.number(one.is_terminal ? 1 : 0);
                                  })));
    model.done = model.done ? graph_.binary(Op::Or, *model.done, ends) : ends;
    return {std::move(model), graph_.binary(Op::Equal, row_, unknown())};
  }

 private:
  /// One past the last. A lookup takes it for the last.
  NodeId unknown() { return count(graph_, table_.states.size()); }

  template <class Cell>
  std::vector<NodeId> column(const Cell& cell) {
    std::vector<NodeId> cells(table_.states.size());
    std::ranges::transform(table_.states, cells.begin(), cell);
    return cells;
  }

  NodeId next_of_row(std::span<const ir::Signal> controls) {
    const NodeId combination = combination_of(graph_, controls);
    std::vector<NodeId> after_moves;
    for (const TransitionTable::Move& move : table_.moves) {
      std::vector<NodeId> successors;
      for (const std::size_t state : move.successors) successors.push_back(count(graph_, state));
      after_moves.push_back(move.is_known ? look_up(graph_, graph_.signal(kOutcome), successors)
                                          : unknown());
    }
    return look_up(graph_, row_, column([&](const TransitionTable::State& state) {
                     if (state.is_terminal) return row_;
                     const std::size_t first = state.observation * table_.combinations;
                     return look_up(graph_, combination,
                                    std::span(after_moves).subspan(first, table_.combinations));
                   }));
  }

  ir::Graph& graph_;
  const TransitionTable& table_;
  NodeId row_;
};

}  // namespace

std::optional<TableModel> model_of(ir::Graph& graph, const ir::System& system,
                                   const TransitionTable& table) {
  std::size_t most_successors = 1;
  std::size_t size = table.states.size() * (system.states.size() + 2);
  for (const TransitionTable::Move& move : table.moves) {
    most_successors = std::max(most_successors, move.successors.size());
    size += move.successors.size();
  }
  const std::size_t transitions = table.states.size() * table.combinations * most_successors;
  if (static_cast<double>(transitions) * static_cast<double>(size) > kMostWork) return {};
  return ModelWriter(graph, table).write(without_simulator(system), most_successors);
}

}  // namespace forestl::control
