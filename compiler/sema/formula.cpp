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

bool has_calls(const syntax::Node& node) {
  return node.kind == syntax::Kind::Call ||
         std::ranges::any_of(node.children, [](const auto& child) { return has_calls(child); });
}

ir::NodeId parse(ir::Graph& graph, Source source, const Schema& on, bool checks_signals,
                 const Warn& warn) {
  const syntax::Node node = syntax::parse_expression(std::make_shared<Source>(std::move(source)));
  std::vector<const Signature*> builtins;
  for (const Signature& builtin : intrinsics()) builtins.push_back(&builtin);
  Checker checker(std::move(builtins));
  Evaluator evaluator(graph, warn);
  // The module has only functions, so it takes no name from a signal.
  if (has_calls(node)) checker.check(std::make_shared<Source>(Source{"", "import patterns"}));
  const Statement statement = checker.check_formula(node);
  if (!statement.faults.empty()) throw Error(statement.faults);
  Terms& terms = evaluator.terms();
  std::ranges::for_each(statement.warnings, terms.warn);
  const Term term = evaluator.execute(statement).as<Term>();
  return blaming(node.span, [&] {
    return checks_signals ? terms.meet(term, on) : terms.windows.resolve(term.node, on);
  });
}

}  // namespace

bool has_durations(const std::string& text, const std::string& name) {
  return has_durations(syntax::parse_expression(std::make_shared<Source>(Source{name, text})));
}

std::vector<std::string> written_signals(const std::string& text, const std::string& name) {
  std::vector<std::string> names;
  collect_signals(syntax::parse_expression(std::make_shared<Source>(Source{name, text})), names);
  return names;
}

ir::NodeId parse_formula(ir::Graph& graph, const std::string& text, std::optional<double> period,
                         const Warn& warn, const std::string& name) {
  return parse(graph, {name, text}, Schema::with_period(period), false, warn);
}

ir::NodeId parse_formula(ir::Graph& graph, const std::string& text, const Schema& on,
                         const Warn& warn, const std::string& name) {
  return parse(graph, {name, text}, on, true, warn);
}

ir::NodeId parse_unchecked(ir::Graph& graph, const std::string& text, const Schema& on,
                           const std::string& name) {
  return parse(graph, {name, text}, on, false, {});
}

}  // namespace forestl::sema
