#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/sema/arguments.hpp"
#include "compiler/sema/intrinsics.hpp"
#include "compiler/sema/operators.hpp"
#include "compiler/sema/pitfalls.hpp"

namespace forestl::sema {
namespace {

using ir::Op;

/// The operator that a function applies first.
Op op_of(std::string_view function) {
  if (function == "clamp") return Op::Max;
  if (function == "sum") return Op::Add;
  if (function == "mean") return Op::Divide;
  return op_spelled(function);
}

Type infer(std::string_view function, std::span<const Type> arguments) {
  const Op op = op_of(function);
  const auto element = [](const Type& type) {
    return type.parts.empty() ? type : type.parts.front();
  };
  // Named arguments come in any order, so the one that `delay` delays is not known here.
  if (op == Op::Delay) return std::ranges::any_of(arguments, varies) ? kSignal : kAny;
  if (ir::is_moving(op)) return kSignal;
  Type result = element(arguments.front());
  if (ir::arity(op) == 1) return result_type(op, {&result, 1});
  for (const Type& argument : arguments)
    result = result_type(op, std::array{result, element(argument)});
  return result;
}

Value binary(Arguments& call, Op op, const Value& left, const Value& right) {
  return operate(call.terms(), op, std::array{left, right});
}

Value apply_own(Arguments& call) {
  std::vector<Value> operands;
  for (const Parameter& parameter : call.signature().parameters) {
    operands.push_back(call.value(parameter.name));
  }
  return operate(call.terms(), op_of(call.signature().name), operands);
}

/// The arguments, with a list standing for its elements.
std::vector<Value> flattened(const Arguments& call) {
  std::vector<Value> values;
  for (const Argument& argument : call.list()) {
    const Type type = argument.value.type();
    if (type.kind != Type::Kind::List && type != kAny) {
      values.push_back(argument.value);
      continue;
    }
    const std::vector<Value>& items = argument.value.as<List>().items();
    values.insert(values.end(), items.begin(), items.end());
  }
  return values;
}

Value reduce(Arguments& call) {
  const std::string& name = call.signature().name;
  const std::vector<Value> values = flattened(call);
  if (values.empty() && name == "sum") return 0;
  if (values.empty()) throw Error(fmt::format("an empty list has no `{}`", name));
  if (call.list().size() == 1 && call.list().front().value.get<Term>() != nullptr) {
    call.terms().warn(lone_aggregate(name, call.span()));
  }
  Value result = values.front();
  for (const Value& value : std::span(values).subspan(1)) {
    result = binary(call, name == "mean" ? Op::Add : op_of(name), result, value);
  }
  return name == "mean" ? binary(call, Op::Divide, result, values.size()) : result;
}

Value clamp(Arguments& call) {
  const Value& low = call.value("low");
  const Value& high = call.value("high");
  const auto known = [](const Value& end) {
    return end.get<Unknown>() == nullptr && is_number(end.type());
  };
  if (known(low) && known(high) && low.number() > high.number()) {
    call.fail("low", "`low` is above `high`", "the order is clamp(x, low, high)");
  }
  return binary(call, Op::Min, binary(call, Op::Max, call.value("x"), low), high);
}

Value look_back(Arguments& call) {
  const Argument& steps = call["n"];
  return operate(call.terms(), op_of(call.signature().name), steps.value, steps.value,
                 {&call.value("x"), 1}, steps.span);
}

}  // namespace

std::vector<Signature> numeric_functions() {
  const Type number = either(kReal, kSignal);
  const Parameter x{"x", number};
  const Parameter many{"x", either(number, list_of(number)), std::nullopt, Parameter::Takes::Many};
  const auto moving = [&](const char* name, const char* help) {
    return Signature{name,    help,  {{"x", either(number, kBool)}, {"n", kTime}},
                     kSignal, false, look_back};
  };
  std::vector<Signature> functions{
      {"min", "The least of some numbers, or of a list.", {many}, kReal, false, reduce},
      {"max", "The greatest of some numbers, or of a list.", {many}, kReal, false, reduce},
      {"sum", "The sum of some numbers, or of a list.", {many}, kReal, false, reduce},
      {"mean", "The mean of some numbers, or of a list.", {many}, kReal, false, reduce},
      {"clamp",
       "x, held between low and high.",
       {x, {"low", number}, {"high", number}},
       kReal,
       false,
       clamp},
      {"delay",
       "The value of x n steps ago, or its first value before that.",
       {{"x", either(number, either(kText, kBool))}, {"n", kTime, 1}},
       kSignal,
       false,
       look_back},
      moving("moving_mean", "The mean of x over the last n steps, this one included."),
      moving("moving_sum", "The sum of x over the last n steps, this one included."),
      moving("moving_min", "The least x of the last n steps, this one included."),
      moving("moving_max", "The greatest x of the last n steps, this one included."),
      moving("moving_std", "The standard deviation of x over the last n steps, this one included."),
      moving("smoothed", "Starts at x, then moves 1/n of the way to x each step."),
      {"abs", "x without its sign.", {x}, kReal},
      {"sign", "-1, 0 or 1, as x is negative, zero or positive.", {x}, kInt},
      {"isnan", "Whether x is NaN, as a missing sample is.", {x}, kBool},
      {"floor", "The greatest int that is not above x.", {x}, kInt},
      {"ceil", "The least int that is not below x.", {x}, kInt},
      {"round", "The nearest int; a half goes away from 0.", {x}, kInt},
      {"sqrt", "The square root of x.", {x}, kReal},
      {"exp", "e to the power of x.", {x}, kReal},
      {"log", "The natural logarithm of x.", {x}, kReal},
      {"pow", "x to the power of y.", {x, {"y", number}}, kReal},
      {"sin", "The sine of x radians.", {x}, kReal},
      {"cos", "The cosine of x radians.", {x}, kReal},
      {"tan", "The tangent of x radians.", {x}, kReal},
      {"tanh", "The hyperbolic tangent of x.", {x}, kReal},
      {"asin", "The angle whose sine is x, in radians.", {x}, kReal},
      {"acos", "The angle whose cosine is x, in radians.", {x}, kReal},
      {"atan", "The angle whose tangent is x, in radians.", {x}, kReal},
      {"atan2", "The angle of the point (x, y), in radians.", {{"y", number}, x}, kReal},
  };
  for (Signature& function : functions) {
    function.infer = infer;
    if (function.fold == nullptr) function.fold = apply_own;
  }
  return functions;
}

}  // namespace forestl::sema
