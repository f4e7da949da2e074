#include "runtime/script/formula_argument.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "compiler/sema/wording.hpp"
#include "runtime/script/builtin.hpp"

namespace forestl::script {
namespace {

/// The longest of `columns` that needs backticks and stands in `text` without them; else empty.
std::string unquoted_column(const std::string& text, std::span<const std::string> columns) {
  std::string longest;
  for (const std::string& column : columns) {
    const std::string quoted = ir::print_name(column);
    const bool has_letter = std::ranges::any_of(column, [](unsigned char c) { return c >= 'A'; });
    if (has_letter && quoted != column && column.size() > longest.size() &&
        text.find(column) != std::string::npos && text.find(quoted) == std::string::npos) {
      longest = column;
    }
  }
  return longest;
}

std::string backticks_hint(const std::string& column) {
  return "a column with such a name needs backticks: " + ir::print_name(column);
}

}  // namespace

FormulaArgument::FormulaArgument(std::string text, std::string name)
    : text_(std::move(text)), name_(std::move(name)) {
  try {
    signals_ = sema::written_signals(text_, name_);
  } catch (const Error& error) {
    syntax_fault_ = error.diagnostics().front();
    signals_ = {text_};
  }
}

void FormulaArgument::require_syntax() const {
  if (syntax_fault_) throw Error(std::vector{*syntax_fault_});
}

std::string FormulaArgument::on(Context& context, std::span<const std::string> columns) const {
  const auto is_column = [&](const std::string& name) {
    return std::ranges::count(columns, name) > 0;
  };
  const std::string unquoted = unquoted_column(text_, columns);
  if (!syntax_fault_ && std::ranges::all_of(signals_, is_column)) {
    if (unquoted == text_ && !text_.empty()) {
      context.warn({fmt::format("`{}` is read as a formula, not as the column of that name", text_),
                    backticks_hint(text_)});
    }
    return text_;
  }
  if (is_column(text_)) return ir::print_name(text_);
  if (syntax_fault_) {
    Diagnostic fault = *syntax_fault_;
    if (!unquoted.empty()) fault.hint = backticks_hint(unquoted);
    throw Error(std::vector{fault});
  }
  const std::string& unknown = *std::ranges::find_if_not(signals_, is_column);
  if (unquoted.find(unknown) == std::string::npos) return text_;
  throw Error(fmt::format("{}: `{}` is not a column", name_, unknown), backticks_hint(unquoted));
}

ir::NodeId FormulaArgument::parse(Context& context, const data::Dataset& dataset,
                                  bool is_feature) const {
  const std::string written = on(context, sema::names_of(dataset.signals()));
  const sema::Schema schema = schema_of(dataset, &context);
  ir::Graph& graph = context.graph;
  const ir::NodeId node =
      is_feature ? sema::parse_feature(graph, written, schema, context.warner(), name_)
                 : sema::parse_formula(graph, written, schema, context.warner(), name_);
  dataset.check(graph, {&node, 1});
  return is_feature ? node : graph.as_formula(node);
}

}  // namespace forestl::script
