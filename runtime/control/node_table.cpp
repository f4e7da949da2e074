#include "runtime/control/node_table.hpp"

#include <fmt/format.h>

#include <charconv>
#include <unordered_map>

#include "compiler/ir/print.hpp"
#include "compiler/ir/signal.hpp"

namespace forestl::control {
namespace {

using ir::Op;

std::optional<Op> op_of(const NodeRow& row) {
  for (const ir::OpInfo& known : ir::kOperators) {
    if (known.spelling == row.op && known.arity == std::ssize(row.operands)) return known.op;
  }
  return {};
}

std::string detail_of(const ir::Node& node) {
  if (node.op == Op::Number || ir::is_moving(node.op)) return ir::print_number(node.number);
  if (ir::has_memory(node.op)) return fmt::format("{},{}", node.interval.low, node.interval.high);
  return std::string(node.name);
}

template <class Number>
bool read_number(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

bool read_detail(std::string_view detail, ir::Node& node) {
  if (node.op == Op::Number) return read_number(detail, node.number);
  if (ir::is_moving(node.op)) {
    std::int32_t steps = 0;
    const bool is_read = read_number(detail, steps);
    node.number = steps;
    return is_read;
  }
  if (ir::has_memory(node.op)) {
    const std::size_t comma = detail.find(',');
    return read_number(detail.substr(0, comma), node.interval.low) &&
           read_number(detail.substr(comma + 1), node.interval.high);
  }
  node.name = detail;
  if (node.op == Op::Text) node.number = ir::text_code(detail);
  return true;
}

}  // namespace

std::vector<NodeRow> to_rows(const ir::Graph& graph, ir::NodeId root) {
  std::vector<NodeRow> rows;
  std::unordered_map<ir::NodeId, std::size_t> row_of;
  for (const ir::NodeId id : graph.reachable(root)) {
    const ir::Node& node = graph[id];
    NodeRow row{.op = std::string(ir::spelling(node.op)), .detail = detail_of(node)};
    for (const ir::NodeId operand : node.operands()) row.operands.push_back(row_of.at(operand));
    row_of.emplace(id, rows.size());
    rows.push_back(std::move(row));
  }
  return rows;
}

std::optional<ir::NodeId> from_rows(ir::Graph& graph, std::span<const NodeRow> rows) {
  std::vector<ir::NodeId> ids;
  for (const NodeRow& row : rows) {
    const std::optional<Op> op = op_of(row);
    if (!op) return {};
    ir::Node node{.op = *op};
    if (!read_detail(row.detail, node)) return {};
    for (std::size_t i = 0; i < row.operands.size(); ++i) {
      if (row.operands[i] >= ids.size()) return {};
      node.inputs.at(i) = ids[row.operands[i]];
    }
    ids.push_back(graph.rebuild(node));
  }
  if (ids.empty()) return {};
  return ids.back();
}

}  // namespace forestl::control
