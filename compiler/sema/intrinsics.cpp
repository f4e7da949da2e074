#include "compiler/sema/intrinsics.hpp"

#include <array>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/sema/arguments.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/modules.hpp"
#include "compiler/sema/operators.hpp"

namespace forestl::sema {
namespace {

Value count_or_inf(std::int64_t count) {
  return Int{count == ir::kUnbounded ? ir::kInfinity : static_cast<double>(count)};
}

Value len(Arguments& call) {
  const Value& list = call.value("list");
  return list.get<Domain>() != nullptr ? member_count(list) : list.as<List>().items().size();
}

/// `any` or `all`.
Value junction(Arguments& call) {
  const ir::Op op = call.signature().name == "any" ? ir::Op::Or : ir::Op::And;
  const std::vector<Value>& items = call.value("list").as<List>().items();
  if (items.empty()) return op == ir::Op::And;
  Terms& terms = call.terms();
  const auto operand = [&](const Value& item) -> Value {
    if (item.get<bool>() != nullptr || item.get<Unknown>() != nullptr) return item;
    const Term term = terms.lift(item);
    return terms.make(terms.graph.as_formula(term.node), term.mentions);
  };
  Value result = operand(items.front());
  for (const Value& item : std::span(items).subspan(1)) {
    result = operate(terms, op, std::array{result, operand(item)});
  }
  return result;
}

Type junction_type(std::string_view /*name*/, std::span<const Type> arguments) {
  const Type element = element_of(arguments.front());
  return element == kAny || element == kBool ? element : kFormula;
}

Value here(Arguments& call) {
  return beside(*call.span().source, call.text("path"));
}

Value length(Arguments& call) {
  return count_or_inf(ir::length(call.terms().graph, call.formula("formula")));
}

Value operators(Arguments& call) {
  return count_or_inf(ir::operator_count(call.terms().graph, call.formula("formula")));
}

Value latex(Arguments& call) {
  return ir::latex(call.terms().graph, call.formula("formula"));
}

std::vector<Signature> inspections() {
  const Parameter formula{"formula", kFormula};
  const Parameter formulas{"list", list_of(either(kBool, kFormula))};
  return {
      {"any",
       "The `or` of a list; false if it is empty.",
       {formulas},
       kFormula,
       false,
       junction,
       junction_type},
      {"all",
       "The `and` of a list; true if it is empty.",
       {formulas},
       kFormula,
       false,
       junction,
       junction_type},
      {"len",
       "The number of elements of a list or domain.",
       {{"list", either(list_of(kAny), domain_of(kAny))}},
       kInt,
       false,
       len},
      {"here",
       "A path relative to the folder of this script.",
       {{"path", kText}},
       kText,
       false,
       here},
      {"length", "How many steps back a formula can read.", {formula}, kInt, false, length},
      {"operators",
       "The number of Boolean and temporal operators.",
       {formula},
       kInt,
       false,
       operators},
      {"latex", "A formula in the paper's notation.", {formula}, kText, false, latex},
  };
}

}  // namespace

const std::vector<Signature>& intrinsics() {
  static const std::vector<Signature> all = [] {
    std::vector<Signature> signatures;
    for (const auto& family : {numeric_functions(), distributions(), inspections()}) {
      signatures.insert(signatures.end(), family.begin(), family.end());
    }
    return signatures;
  }();
  return all;
}

}  // namespace forestl::sema
