#include "compiler/sema/lookup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using ir::NodeId;
using ir::Op;

bool has_gaps(std::span<const std::int64_t> indices) {
  return indices.back() - indices.front() + 1 != std::ssize(indices);
}

std::string indices_hint(std::span<const std::int64_t> indices) {
  if (indices.size() == 1) return fmt::format("its only index is {}", indices.front());
  if (!has_gaps(indices)) {
    return fmt::format("its indices are {} to {}", indices.front(), indices.back());
  }
  std::vector<std::string> shown;
  for (const std::int64_t index : indices) shown.push_back(std::to_string(index));
  return "its indices are " + abridged(shown);
}

/// Of a table of rows: a table for each column.
std::vector<List> columns_of(const List& table) {
  const List& first = table.items().front().as<List>();
  std::vector<std::vector<Value>> cells(first.items().size());
  for (const Value& row : table.items()) {
    const auto* list = row.get<List>();
    if (row.get<Unknown>() != nullptr) throw Undecided();
    if (list == nullptr || list->indices() != first.indices()) {
      throw Error("the rows of this table differ in size", "a signal can pick only among equals");
    }
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i].push_back(list->items()[i]);
  }
  std::vector<List> columns;
  for (std::vector<Value>& column : cells) columns.emplace_back(std::move(column), table.indices());
  return columns;
}

void check_elements(const List& table) {
  const auto has = [&](const Type& wanted) {
    return std::ranges::any_of(table.items(),
                               [&](const Value& item) { return accepts(wanted, item.type()); });
  };
  for (const Value& item : table.items()) {
    if (item.get<Unknown>() != nullptr) throw Undecided();
    if (accepts(either(either(kReal, kText), either(kBool, kSignal)), item.type())) continue;
    throw Error(fmt::format("a signal cannot pick {} from a list", describe(item.type())),
                "a table holds numbers, texts, bools or signals");
  }
  if (has(kText) && has(either(kReal, kBool))) throw Error("this table mixes text and numbers");
}

NodeId is_outside(ir::Graph& graph, NodeId index, std::span<const std::int64_t> indices) {
  const auto is = [&](Op op, std::int64_t bound) {
    return graph.binary(op, index, graph.number(static_cast<double>(bound)));
  };
  std::vector<NodeId> tests;
  if (has_gaps(indices)) {
    for (const std::int64_t one : indices) tests.push_back(is(Op::Equal, one));
    return graph.unary(Op::Not, graph.any_of(tests));
  }
  tests = {is(Op::GreaterEqual, indices.front()), is(Op::LessEqual, indices.back()),
           graph.binary(Op::Equal, graph.unary(Op::Floor, index), index)};
  return graph.unary(Op::Not, graph.all_of(tests));
}

/// When a step needs operand number `position` of `node`, given when it needs `node`.
NodeId operand_need(ir::Graph& graph, const ir::Node& node, std::size_t position, NodeId need) {
  // Which later steps will read it is not known yet.
  if (ir::has_memory(node.op)) return graph.boolean(true);
  if (position == 0 || (node.op != Op::Select && !ir::is_connective(node.op))) return need;
  const bool if_false = node.op == Op::Or || position == 2;
  const NodeId guard = if_false ? graph.unary(Op::Not, node.inputs[0]) : node.inputs[0];
  return graph[need].op == Op::True ? guard : graph.binary(Op::And, need, guard);
}

}  // namespace

Value element_at(const List& list, const Value& index) {
  const std::optional<Value> whole = convert(index, kInt);
  if (!whole) throw wrong_type("an index", kInt, index.type());
  const std::int64_t size = std::ssize(list.items());
  const std::int64_t given = whole->integer();
  const bool from_end = given < 0 && list.counts_from_zero();
  if (const Value* element = list.find(from_end ? given + size : given)) return *element;
  std::string hint =
      size == 0 ? "" : fmt::format("its indices are 0 to {}, or {} to -1", size - 1, -size);
  if (!list.counts_from_zero()) hint = indices_hint(list.indices());
  throw Error(fmt::format("a list of {} has no element {}", size, whole->number()), hint);
}

Value look_up(Terms& terms, const List& table, const Term& index, const Span& table_span,
              const Span& span) {
  const std::vector<Value>& items = table.items();
  if (items.empty()) throw Error("this table is empty");
  if (std::ssize(items) > limits::kListedValues) {
    throw Error(fmt::format("a table under a signal is past the limit of {} elements",
                            limits::kListedValues));
  }
  if (const auto* row = items.front().get<List>()) {
    std::vector<Value> cells;
    for (const List& column : columns_of(table)) {
      cells.push_back(look_up(terms, column, index, table_span, span));
    }
    return List(std::move(cells), row->indices());
  }
  check_elements(table);
  ir::Graph& graph = terms.graph;
  const bool is_text = std::ranges::any_of(items, [](auto& item) { return item.type() == kText; });
  NodeId result = is_text ? graph.text("") : graph.number(std::nan(""));
  MentionId mentions = index.mentions;
  bool is_formula = true;
  for (std::size_t i = items.size(); i-- > 0;) {
    const Term element = terms.lift(items[i]);
    const NodeId here = graph.number(static_cast<double>(table.index_at(i)));
    result = graph.select(graph.binary(Op::Equal, index.node, here), graph.as_value(element.node),
                          result);
    mentions = terms.mentions.join(element.mentions, mentions);
    is_formula &= element.is_formula;
  }
  const std::string_view text = table_span.source->text;
  terms.lookups[result] = std::make_shared<const LookupSite>(LookupSite{
      fmt::format("{:.40}", text.substr(table_span.begin, table_span.end - table_span.begin)), span,
      table.indices()});
  return terms.make(is_formula ? graph.as_formula(result) : result, mentions);
}

bool is_outside_table(const ir::Node& node) {
  return node.op == Op::Text ? node.name.empty() : node.op == Op::Number && std::isnan(node.number);
}

std::vector<ir::Check> check_lookups(Terms& terms, std::span<const Use> uses) {
  if (terms.lookups.empty()) return {};
  ir::Graph& graph = terms.graph;
  std::vector<NodeId> roots;
  for (const Use& use : uses) roots.push_back(use.value);
  std::vector<NodeId> order;
  std::unordered_set<NodeId> has_lookup;
  for (const NodeId id : graph.reachable(roots)) {
    const auto has = [&](NodeId operand) { return has_lookup.contains(operand); };
    if (!terms.lookups.contains(id) && std::ranges::none_of(graph[id].operands(), has)) continue;
    has_lookup.insert(id);
    order.push_back(id);
  }

  Rewritten needs;
  const auto add_need = [&](NodeId id, NodeId need) {
    NodeId& known = needs.try_emplace(id, need).first->second;
    if (known == need || graph[known].op == Op::True) return;
    known = graph[need].op == Op::True ? need : graph.binary(Op::Or, known, need);
  };
  for (const Use& use : uses) add_need(use.value, use.condition);
  for (auto user = order.rbegin(); user != order.rend(); ++user) {
    const ir::Node& node = graph[*user];
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (!has_lookup.contains(node.inputs[i])) continue;
      add_need(node.inputs[i], operand_need(graph, node, i, needs.at(*user)));
    }
  }

  // Operands come first, so an index that is itself a failed lookup is not the one to be blamed.
  std::vector<ir::Check> checks;
  for (const NodeId id : order) {
    const auto found = terms.lookups.find(id);
    if (found == terms.lookups.end()) continue;
    const LookupSite& site = *found->second;
    const NodeId index = graph[graph[id].inputs[0]].inputs[0];
    const NodeId outside = is_outside(graph, index, site.indices);
    const NodeId need = needs.at(id);
    checks.push_back({graph[need].op == Op::True ? outside : graph.binary(Op::And, need, outside),
                      index, fmt::format("the index of `{}`", site.table),
                      indices_hint(site.indices), site.span});
  }
  return checks;
}

}  // namespace forestl::sema
