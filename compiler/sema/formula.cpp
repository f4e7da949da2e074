#include "compiler/sema/formula.hpp"

#include <algorithm>

#include "compiler/sema/checker.hpp"
#include "compiler/sema/evaluator.hpp"
#include "compiler/sema/intrinsics.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/parse.hpp"

namespace forestl::sema {
namespace {

bool has_durations(const syntax::Node& node) {
  return node.kind == syntax::Kind::Duration ||
         std::ranges::any_of(node.children, [](const auto& child) { return has_durations(child); });
}

void collect_signals(const syntax::Node& node, std::vector<std::string>& names) {
  using syntax::Kind;
  if (node.kind == Kind::Name || node.kind == Kind::Signal) names.push_back(node.text);
  const std::size_t first = node.kind == Kind::Call || node.kind == Kind::Named ? 1 : 0;
  for (const auto& child : std::span(node.children).subspan(first)) collect_signals(child, names);
}

template <class Finish>
ir::NodeId parse(ir::Graph& graph, Source source, Finish finish) {
  const syntax::Node node = syntax::parse_expression(std::make_shared<Source>(std::move(source)));
  std::vector<const Signature*> builtins;
  for (const Signature& builtin : intrinsics()) builtins.push_back(&builtin);
  Checker checker(std::move(builtins));
  const Statement statement = checker.check_formula(node);
  if (!statement.faults.empty()) throw Error(statement.faults);
  Evaluator evaluator(graph);
  const Term term = evaluator.execute(statement).as<Term>();
  return blaming(node.span, [&] { return finish(evaluator.terms(), term); });
}

}  // namespace

bool has_durations(const std::string& text, const std::string& name) {
  return has_durations(syntax::parse_expression(std::make_shared<Source>(Source{name, text})));
}

ir::NodeId parse_formula(ir::Graph& graph, const std::string& text, std::optional<double> period,
                         const std::string& name) {
  return parse_unchecked(graph, text, Schema::with_period(period), name);
}

std::vector<std::string> written_signals(const std::string& text, const std::string& name) {
  std::vector<std::string> names;
  collect_signals(syntax::parse_expression(std::make_shared<Source>(Source{name, text})), names);
  return names;
}

ir::NodeId parse_unchecked(ir::Graph& graph, const std::string& text, const Schema& on,
                           const std::string& name) {
  return parse(graph, {name, text}, [&](Terms& terms, const Term& term) {
    return terms.windows.resolve(term.node, on);
  });
}

ir::NodeId parse_formula(ir::Graph& graph, const std::string& text, const Schema& on,
                         const std::string& name) {
  return parse(graph, {name, text},
               [&](Terms& terms, const Term& term) { return terms.meet(term, on); });
}

}  // namespace forestl::sema
