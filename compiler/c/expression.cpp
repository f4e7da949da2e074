#include "compiler/c/expression.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <map>

namespace forestl::c {
namespace {

using Form = Expression::Form;
using Helper = Support::Helper;
using lower::Instruction;
using lower::Opcode;
using lower::Type;
using lower::ValueId;

std::string_view spelling(Opcode opcode) {
  // clang-format off
  static const std::map<Opcode, std::string_view> kSpellings{
      {Opcode::Add, "+"}, {Opcode::Subtract, "-"}, {Opcode::Multiply, "*"}, {Opcode::Divide, "/"},
      {Opcode::Modulo, "%"}, {Opcode::And, "&"}, {Opcode::Or, "|"}, {Opcode::Xor, "^"},
      {Opcode::ShiftLeft, "<<"}, {Opcode::ShiftRight, ">>"},
      {Opcode::Less, "<"}, {Opcode::LessEqual, "<="}, {Opcode::Equal, "=="}, {Opcode::NotEqual, "!="}};
  // clang-format on
  return kSpellings.at(opcode);
}

std::string bracketed(const Expression& operand, Form loosest) {
  return operand.form <= loosest ? operand.text : "(" + operand.text + ")";
}

/// A unary operator or a cast.
Expression prefixed(std::string_view op, const Expression& operand) {
  const Form loosest = operand.text.starts_with('-') ? Form::Primary : Form::Unary;
  return {std::string(op) + bracketed(operand, loosest), op == "!" ? Form::Other : Form::Unary,
          operand.calls};
}

Expression infix(const Expression& left, std::string_view op, const Expression& right) {
  Form form = Form::Other;
  Form loosest_right = op.size() == 1 || op == "<<" || op == ">>" ? Form::Unary : Form::Sum;
  if (op == "<" || op == ">") loosest_right = Form::Sum;
  if (op == "*" || op == "/" || op == "%") form = Form::Product;
  if (op == "&") form = Form::And;
  if (op == "|") form = Form::Or;
  if (op == "+" || op == "-") {
    form = Form::Sum;
    loosest_right = Form::Product;
  }
  const bool chains = form != Form::Other && left.form == form;
  return {fmt::format("{} {} {}", chains ? left.text : bracketed(left, loosest_right), op,
                      bracketed(right, loosest_right)),
          form, left.calls || right.calls};
}

/// With NaN about, `<` and `>=` are both false, so only `==` has an opposite.
Expression compared(const Expression& left, std::string_view op, const Expression& right,
                    Type type) {
  static const std::map<std::string_view, std::string_view> kOpposites{
      {"<", ">="}, {"<=", ">"}, {">", "<="}, {">=", "<"}, {"==", "!="}, {"!=", "=="}};
  Expression result = infix(left, op, right);
  if (type != Type::Real || op == "==")
    result.opposite = infix(left, kOpposites.at(op), right).text;
  return result;
}

Expression call(const std::string& function, const Expression& a, const Expression& b = {}) {
  return {fmt::format("{}({}{}{})", function, a.text, b.text.empty() ? "" : ", ", b.text),
          Form::Primary, true};
}

Expression choice(const Expression& test, const Expression& then, const Expression& otherwise) {
  return {fmt::format("{} ? {} : {}", bracketed(test, Form::Unary), bracketed(then, Form::Sum),
                      bracketed(otherwise, Form::Sum)),
          Form::Other, test.calls || then.calls || otherwise.calls};
}

bool is_real(const Instruction& instruction, double constant) {
  return instruction.opcode == Opcode::Constant && instruction.type == Type::Real &&
         instruction.immediate == std::bit_cast<std::uint64_t>(constant);
}

Expression literal(std::string text) {
  const Form form = text.starts_with('-') ? Form::Unary : Form::Primary;
  return {std::move(text), form};
}

}  // namespace

Expressions::Expressions(Symbols& symbols, const lower::Function& function, const Plan& plan)
    : symbols_(symbols),
      function_(function),
      plan_(plan),
      ranges_(narrow_ranges(symbols.unit.program, function, plan)),
      values_(function.body.size()) {}

Type Expressions::type_of(std::size_t i) const {
  return ranges_[i] ? Type::Int32 : function_.body[i].type;
}

std::string Expressions::converted(ValueId id, Type type) const {
  if (type == Type::Int32 && !range(id)) return prefixed("(int32_t)", value(id)).text;
  return type == Type::Int && !is_natural_literal(id) ? widened(id).text : value(id).text;
}

bool Expressions::is_natural_literal(ValueId id) const {
  return function_[id].opcode == Opcode::Constant && range(id) && range(id)->low >= 0;
}

Expression Expressions::widened(ValueId id) const {
  if (!range(id)) return value(id);
  // One cast will do for two, unless the first has a variable, which would then go unused.
  const Instruction& source = function_[id];
  const bool is_cast = source.opcode == Opcode::ToInt && value(id).form == Form::Unary;
  return prefixed("(uint64_t)", value(is_cast ? source.operands[0] : id));
}

Expression Expressions::as_signed(ValueId id) const {
  const bool wide = function_[id].type == Type::Int && !range(id);
  return wide ? prefixed("(int64_t)", value(id)) : value(id);
}

Expression Expressions::translate(std::size_t i) {
  const Instruction& instruction = function_.body[i];
  const auto [a, b, c] = instruction.operands;
  switch (instruction.opcode) {
    case Opcode::Constant: return constant(instruction);
    case Opcode::Parameter: return {function_.parameters[instruction.immediate].name};
    case Opcode::Get:
    case Opcode::Set: return value(a);
    case Opcode::Load:
    case Opcode::LoadField:
    case Opcode::Store:
    case Opcode::StoreField: return access(instruction);
    case Opcode::Less:
    case Opcode::LessEqual:
    case Opcode::Equal:
    case Opcode::NotEqual: return comparison(instruction);
    case Opcode::ToReal: return prefixed("(double)", as_signed(a));
    case Opcode::ToInt: return prefixed(ranges_[i] ? "(int32_t)" : "(uint64_t)(int64_t)", value(a));
    case Opcode::Select: {
      if (is_real(function_[b], ir::kInfinity) && is_real(function_[c], -ir::kInfinity)) {
        return call(symbols_.support.use(Helper::Certainty), value(a));
      }
      if (instruction.type == Type::Real && symbols_.unit.selects_at_random) {
        return unbranched(instruction);
      }
      const auto arm = [&](ValueId id) {
        return ranges_[i] || is_natural_literal(id) ? value(id) : widened(id);
      };
      return choice(value(a), arm(b), arm(c));
    }
    default: break;
  }
  if (instruction.type == Type::Real && instruction.opcode == Opcode::Multiply &&
      plan_.is_never_summed(i)) {
    symbols_.support.need_ieee();
    return infix(value(a), "*", value(b));
  }
  if (instruction.type == Type::Real) return on_reals(instruction);
  if (instruction.type == Type::Int) return on_integers(instruction, ranges_[i].has_value());
  if (instruction.opcode != Opcode::Not) {
    // Not && and ||: their branches would make the time of a step depend on the data.
    return infix(value(a), spelling(instruction.opcode), value(b));
  }
  if (value(a).opposite.empty()) return prefixed("!", value(a));
  return {value(a).opposite, Form::Other, value(a).calls};
}

/// C compilers make a branch of `?:` on doubles, which a processor cannot predict here.
Expression Expressions::unbranched(const Instruction& select) {
  const auto [a, b, c] = select.operands;
  const Expression& test = value(a);
  if (is_real(function_[b], 1) && is_real(function_[c], 0)) return prefixed("(double)", test);
  if (is_real(function_[b], 0) && is_real(function_[c], 1))
    return prefixed("(double)", prefixed("!", test));
  return {fmt::format("{}({}, {}, {})", symbols_.support.use(Helper::Either), test.text,
                      value(b).text, value(c).text),
          Form::Primary, true};
}

Expression Expressions::constant(const Instruction& instruction) {
  const std::uint64_t bits = instruction.immediate;
  if (instruction.type == Type::Bool) return {bits != 0 ? "true" : "false"};
  if (instruction.type == Type::Int) {
    const auto number = static_cast<std::int64_t>(bits);
    if (number == static_cast<std::int32_t>(number)) return literal(std::to_string(number));
    return {fmt::format("UINT64_C(0x{:X})", bits)};
  }
  const auto number = std::bit_cast<double>(bits);
  if (!std::isfinite(number)) {
    const Expression infinity{symbols_.support.use(Helper::Infinity)};
    if (std::isnan(number)) return infix(infinity, "-", infinity);
    return number > 0 ? infinity : prefixed("-", infinity);
  }
  // The shortest decimal that reads back as the same bits.
  const std::string digits = fmt::format("{}", number);
  return literal(digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits);
}

Expression Expressions::access(const Instruction& instruction) const {
  const Expression& base = value(instruction.operands[0]);
  const Expression& index = value(instruction.operands[1]);
  std::string place = base.text;
  if (instruction.opcode == Opcode::LoadField || instruction.opcode == Opcode::StoreField) {
    const lower::RecordId record =
        function_.parameters[function_[instruction.operands[0]].immediate].record;
    place += "->" + symbols_.fields[static_cast<std::size_t>(record)][instruction.immediate];
    if (symbols_.unit.program.field_of(function_, instruction).count == 0) return {place};
  }
  return {fmt::format("{}[{}]", place, index.text), Form::Primary, index.calls};
}

Expression Expressions::on_reals(const Instruction& instruction) {
  const bool unary = instruction.operands[1] == ValueId::None;
  const Expression& a = value(instruction.operands[0]);
  const Expression b = unary ? Expression{} : value(instruction.operands[1]);
  Support& support = symbols_.support;
  support.need_ieee();
  const Opcode opcode = instruction.opcode;
  switch (opcode) {
    case Opcode::Negate: return prefixed("-", a);
    case Opcode::Add:
    case Opcode::Subtract: return infix(a, spelling(opcode), b);
    // A compiler may turn a quotient into a product, and so a power whose exponent it knows.
    case Opcode::Multiply:
    case Opcode::Divide: return call(support.use(Helper::Rounded), infix(a, spelling(opcode), b));
    case Opcode::Call: {
      const auto function = static_cast<ir::Op>(instruction.immediate);
      return call(support.use_math(ir::spelling(function), ir::arity(function)), a,
                  function == ir::Op::Pow ? call(support.use(Helper::Rounded), b) : b);
    }
    case Opcode::Min: return call(support.use(Helper::MinReal), a, b);
    case Opcode::Max: return call(support.use(Helper::MaxReal), a, b);
    case Opcode::Abs: return call(support.use(Helper::Abs), a);
    case Opcode::Modulo: return call(support.use_math("fmod", 2), a, b);
    default: FORESTL_UNREACHABLE();
  }
}

Expression Expressions::on_integers(const Instruction& instruction, bool narrow) {
  const auto [first, second, unused] = instruction.operands;
  const Opcode opcode = instruction.opcode;
  const Expression a = narrow ? value(first) : widened(first);
  if (opcode == Opcode::Negate) return prefixed("-", a);
  if (opcode == Opcode::Not) return prefixed("~", a);
  if (opcode == Opcode::ShiftLeft || opcode == Opcode::ShiftRight) {
    const bool in_word = range(second) && range(second)->low >= 0 && range(second)->high < 64;
    return infix(a, spelling(opcode), in_word ? value(second) : infix(value(second), "&", {"63"}));
  }
  const Expression b = narrow || is_natural_literal(second) ? value(second) : widened(second);
  if (opcode == Opcode::Min) {
    return call(symbols_.support.use(narrow ? Helper::MinInt32 : Helper::MinInt64), a, b);
  }
  if (opcode == Opcode::Max) {
    return call(symbols_.support.use(narrow ? Helper::MaxInt32 : Helper::MaxInt64), a, b);
  }
  return opcode == Opcode::Add && a.text == "0" ? b : infix(a, spelling(opcode), b);
}

Expression Expressions::comparison(const Instruction& instruction) {
  const auto [a, b, unused] = instruction.operands;
  const Opcode opcode = instruction.opcode;
  const Type type = function_[a].type;
  if (const std::optional<Expression> on_text = text_comparison(instruction)) return *on_text;
  if (type == Type::Real) symbols_.support.need_ieee();
  if (opcode == Opcode::Less || opcode == Opcode::LessEqual) {
    // The lowered language has no `>`, but readers expect the constant on the right.
    if (function_[a].opcode != Opcode::Constant) {
      return compared(as_signed(a), spelling(opcode), as_signed(b), type);
    }
    return compared(as_signed(b), opcode == Opcode::Less ? ">" : ">=", as_signed(a), type);
  }
  if (opcode == Opcode::NotEqual && type == Type::Real) {
    return call(symbols_.support.use(Helper::Differs), value(a), value(b));
  }
  if ((range(a) && range(b)) || is_natural_literal(b)) {
    return compared(value(a), spelling(opcode), value(b), type);
  }
  return compared(widened(a), spelling(opcode), widened(b), type);
}

/// `input->mode == NAME_TEXT_idle`, in place of a comparison of two doubles.
std::optional<Expression> Expressions::text_comparison(const Instruction& instruction) const {
  const Instruction& sample = function_[instruction.operands[0]];
  const Instruction& text = function_[instruction.operands[1]];
  if (sample.opcode != Opcode::ToReal || text.opcode != Opcode::Constant) return std::nullopt;
  const Instruction& load = function_[sample.operands[0]];
  if (load.opcode != Opcode::LoadField) return std::nullopt;
  const lower::Parameter& owner = function_.parameters[function_[load.operands[0]].immediate];
  const lower::Field& field = symbols_.unit.program.field_of(function_, load);
  if (!owner.read_only || !Symbols::holds_text(owner.record, field)) return std::nullopt;
  const auto number = static_cast<std::size_t>(std::bit_cast<double>(text.immediate));
  return compared(value(sample.operands[0]), spelling(instruction.opcode),
                  {symbols_.texts.at(number)}, Type::Int);
}

}  // namespace forestl::c
