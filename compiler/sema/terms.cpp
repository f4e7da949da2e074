#include "compiler/sema/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/ir/print.hpp"
#include "compiler/sema/object.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

void check_member(const ir::Graph& graph, ir::NodeId constant, const ir::Signal& signal) {
  const ir::Node& node = graph[constant];
  const ir::Op literal = signal.type == ir::SignalType::Text ? ir::Op::Text : ir::Op::Number;
  if (node.op != literal || signal.members.empty()) return;
  if (std::ranges::find(signal.members, node.number) != signal.members.end()) return;
  std::vector<std::string> members;
  for (const double member : signal.members) {
    const std::string shown = signal.show(member);
    members.push_back(literal == ir::Op::Text ? ir::print_text(shown) : shown);
  }
  throw Error(fmt::format("{} is not a value of `{}`", ir::print(graph, constant), signal.name),
              "its values are " + abridged(members));
}

void check_place(const ir::Graph& graph, ir::NodeId id, const Schema& schema) {
  const ir::Node& node = graph[id];
  if (node.op == ir::Op::Signal) ir::check_signals(graph, {&id, 1}, schema.signals, schema.owner);
  if (!schema.sets_are_declared || (node.op != ir::Op::Equal && node.op != ir::Op::NotEqual))
    return;
  for (const int side : {0, 1}) {
    ir::NodeId compared = node.inputs[side];
    while (graph[compared].op == ir::Op::Delay) compared = graph[compared].inputs[0];
    const ir::Node& operand = graph[compared];
    if (operand.op != ir::Op::Signal) continue;
    if (const ir::Signal* signal = ir::find_signal(schema.signals, operand.name)) {
      check_member(graph, node.inputs[1 - side], *signal);
    }
  }
}

}  // namespace

Term Terms::lift(const Value& value) {
  if (const auto* term = value.get<Term>()) return *term;
  if (const auto* truth = value.get<bool>()) return make(graph.boolean(*truth));
  if (const auto* text = value.get<std::string>()) return make(graph.text(*text));
  if (const auto* object = value.get<Object>()) return make(object->type->formula(value));
  if (const auto* list = value.get<List>()) {
    std::vector<ir::NodeId> nodes;
    for (const Value& item : list->items()) nodes.push_back(lift(item).node);
    return make(graph.any_of(nodes), mentions_of(value));
  }
  return make(graph.number(value.number()));
}

Value Terms::value_of(ir::NodeId id) const {
  const ir::Node& node = graph[id];
  if (node.op == ir::Op::Text) return std::string(node.name);
  if (node.op != ir::Op::Number) return make(id);
  return make_number(node.number, node.number == std::floor(node.number));
}

MentionId Terms::mentions_of(const Value& value) {
  if (const auto* term = value.get<Term>()) return term->mentions;
  if (const auto* unknown = value.get<Unknown>()) return unknown->mentions;
  MentionId all = MentionId::None;
  if (const auto* list = value.get<List>()) {
    for (const Value& item : list->items()) all = mentions.join(all, mentions_of(item));
  }
  return all;
}

void Terms::check(MentionId places, const Schema& schema) const {
  std::vector<Diagnostic> faults;
  for (const Mentions::Place& place : mentions.places(places)) {
    try {
      check_place(graph, place.node, schema);
    } catch (Error& error) {
      error.place_at(place.span);
      faults.push_back(error.diagnostics().front());
      if (std::ssize(faults) == limits::kFaults) break;
    }
  }
  if (!faults.empty()) throw Error(std::move(faults));
}

ir::NodeId Terms::meet(const Term& term, const Schema& schema) {
  check(term.mentions, schema);
  const auto check_types = [&](ir::NodeId node) {
    const ir::NodeId resolved = windows.resolve(node, schema);
    ir::check_signals(graph, {&resolved, 1}, schema.signals, schema.owner);
    return resolved;
  };
  try {
    return check_types(term.node);
  } catch (Error& error) {
    // The graph knows no places, so look for the comparison that fails in the same way.
    for (const Mentions::Place& place : mentions.places(term.mentions)) {
      try {
        check_types(place.node);
      } catch (const Error& part) {
        if (std::string_view(part.what()) == error.what()) error.place_at(place.span);
      }
    }
    throw;
  }
}

bool Terms::is_text(ir::NodeId value, const Schema& schema) const {
  const ir::Node* node = &graph[value];
  while (node->op == ir::Op::Select || node->op == ir::Op::Delay) {
    node = &graph[node->operands().back()];
  }
  if (node->op != ir::Op::Signal) return node->op == ir::Op::Text;
  const ir::Signal* signal = ir::find_signal(schema.signals, node->name);
  return signal != nullptr && signal->type == ir::SignalType::Text;
}

void Terms::check_fits(const ir::Distribution& choice, const ir::Signal& signal,
                       const Schema& schema) const {
  using Kind = ir::Distribution::Kind;
  const bool wants_text = signal.type == ir::SignalType::Text;
  if (is_text(choice.arguments.front(), schema) != wants_text) {
    throw Error(fmt::format("`{}` holds {}, but this is {}", signal.name,
                            wants_text ? "text" : "numbers", wants_text ? "a number" : "text"));
  }
  if (choice.kind == Kind::Uniform || choice.kind == Kind::Normal) {
    if (signal.type == ir::SignalType::Real && signal.members.empty()) return;
    throw Error(fmt::format("`{}` cannot hold every real that this draws", signal.name),
                "`choice` draws from a set or a range");
  }
  if (choice.kind == Kind::Bernoulli) return;
  std::unordered_set<ir::NodeId> seen;
  for (std::vector<ir::NodeId> pending = choice.arguments; !pending.empty();) {
    const ir::NodeId id = pending.back();
    pending.pop_back();
    if (!seen.insert(id).second) continue;
    check_member(graph, id, signal);
    const ir::Node& node = graph[id];
    if (node.op == ir::Op::Select) pending.insert(pending.end(), {node.inputs[2], node.inputs[1]});
  }
}

}  // namespace forestl::sema
