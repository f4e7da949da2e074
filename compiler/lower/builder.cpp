#include "compiler/lower/builder.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace forestl::lower {
namespace {

constexpr ValueId kNone = ValueId::None;

bool is_vector(Type type) {
  return type == Type::Words || type == Type::Reals;
}

Type lane_type(Type type) {
  if (type == Type::Words) return Type::Int;
  return type == Type::Reals ? Type::Real : type;
}

Type loaded_type(Type element) {
  return element == Type::Byte || element == Type::Int32 ? Type::Int : element;
}

Type result_type(Opcode opcode, Type operands) {
  switch (opcode) {
    case Opcode::Less:
    case Opcode::LessEqual:
    case Opcode::Equal:
    case Opcode::NotEqual: return operands == Type::Reals ? Type::Int : Type::Bool;
    case Opcode::AnyLane: return Type::Bool;
    case Opcode::ToInt:
    case Opcode::SumLanes: return Type::Int;
    case Opcode::ToReal: return Type::Real;
    case Opcode::Splat: return operands == Type::Real ? Type::Reals : Type::Words;
    default: return operands;
  }
}

/// `Type` lists narrower types first, so this is Real beside Int, and a vector beside a scalar.
Type common_type(Value a, Value b) {
  return std::max(a.type(), b.type());
}

}  // namespace

Value::Value(double literal)
    : literal_type_(Type::Real), literal_(std::bit_cast<std::uint64_t>(literal)) {}

Type Value::type() const {
  return builder_ == nullptr ? literal_type_ : builder_->function()[id_].type;
}

Value apply(Opcode opcode, Value a, Value b, Value c) {
  for (const Value& operand : {a, b, c}) {
    if (operand.builder_ != nullptr) return operand.builder_->compute(opcode, a, b, c);
  }
  throw std::logic_error("an operation on literals alone has no function to go into");
}

Value Variable::get() const {
  return builder_->append({Opcode::Get, builder_->function()[id_].type, {id_, kNone, kNone}});
}

void Variable::set(Value value) const {
  const ValueId assigned = builder_->operand(value, builder_->function()[id_].type);
  builder_->append({Opcode::Set, Type::Void, {id_, assigned, kNone}});
}

Builder::Builder(Program& program, std::string name, Type result)
    : program_(program), function_(program.functions.size()) {
  program.functions.push_back({.name = std::move(name), .result = result});
}

Value Builder::parameter(std::string name, Type type) {
  const Value value =
      append({.opcode = Opcode::Parameter, .type = type, .immediate = parameters_.size()});
  parameters_.push_back(value.id_);
  function().parameters.push_back({.name = std::move(name), .type = type});
  return value;
}

Value Builder::parameter(std::string name, RecordId record, bool read_only) {
  const Value value = parameter(std::move(name), Type::Pointer);
  function().parameters.back().record = record;
  function().parameters.back().read_only = read_only;
  return value;
}

Value Builder::constant(Value literal, Type type) {
  return {*this, operand(literal, type == Type::Void ? literal.type() : type)};
}

Variable Builder::variable(std::string name, Value initial) {
  const Instruction cell{.opcode = Opcode::Variable,
                         .type = initial.type(),
                         .operands = {constant(initial).id_, kNone, kNone},
                         .text = std::move(name)};
  return {*this, append(cell).id_};
}

Value Builder::scratch(std::string name, Type element, std::int64_t count) {
  return append({.opcode = Opcode::Scratch,
                 .type = Type::Pointer,
                 .immediate = static_cast<std::uint64_t>(count),
                 .element = element,
                 .text = std::move(name)});
}

Value Builder::call(ir::Op function, Value a, Value b) {
  FORESTL_ASSERT(ir::family(function) == ir::Family::Function);
  const ValueId first = operand(a, Type::Real);
  const ValueId second = ir::arity(function) == 2 ? operand(b, Type::Real) : kNone;
  return append(
      {Opcode::Call, Type::Real, {first, second, kNone}, static_cast<std::uint64_t>(function)});
}

Value Builder::load(Type element, Value pointer, Value index) {
  return append({.opcode = Opcode::Load,
                 .type = loaded_type(element),
                 .operands = {operand(pointer, Type::Pointer), operand(index, Type::Int), kNone},
                 .element = element});
}

void Builder::store(Type element, Value pointer, Value index, Value value) {
  append({.opcode = Opcode::Store,
          .operands = {operand(pointer, Type::Pointer), operand(index, Type::Int),
                       operand(value, loaded_type(element))},
          .element = element});
}

Value Builder::load(FieldId field, Value index) {
  const Type element = program_[field].type;
  return append({Opcode::LoadField,
                 loaded_type(element),
                 {base_of(field.record), operand(index, Type::Int), kNone},
                 field.index,
                 element});
}

void Builder::store(FieldId field, Value index, Value value) {
  const Type element = program_[field].type;
  append({Opcode::StoreField,
          Type::Void,
          {base_of(field.record), operand(index, Type::Int), operand(value, loaded_type(element))},
          field.index,
          element});
}

void Builder::initialize(RecordId record) {
  for (std::uint32_t index = 0; index < program_[record].fields.size(); ++index) {
    const FieldId id{record, index};
    const Field& field = program_[id];
    const Value initial = field.type == Type::Real ? Value(std::bit_cast<double>(field.initial))
                                                   : Value(field.initial);
    if (field.count <= 1) {
      store(id, initial);
    } else {
      for_range(0, field.count, [&](Value i) { store(id, i, initial); });
    }
  }
}

void Builder::when(Value condition, const Block& then, const Block& otherwise) {
  append({Opcode::If, Type::Void, {operand(condition, Type::Bool), kNone, kNone}});
  then();
  if (otherwise) {
    append({Opcode::Else});
    otherwise();
  }
  append({Opcode::EndIf});
}

void Builder::loop(const Block& body) {
  append({Opcode::Loop});
  body();
  append({Opcode::EndLoop});
}

void Builder::exit_unless(Value condition) {
  append({Opcode::ExitUnless, Type::Void, {operand(condition, Type::Bool), kNone, kNone}});
}

void Builder::for_range(Value begin, Value end, const std::function<void(Value)>& body,
                        Value stride) {
  const Variable counter = variable("i", begin);
  const double work_before = function().work();
  loop([&] {
    const Value index = counter.get();
    exit_unless(index < end);
    body(index);
    counter.set(index + stride);
  });
  if (begin.builder_ != nullptr || end.builder_ != nullptr || stride.builder_ != nullptr) return;
  const std::int64_t turns = static_cast<std::int64_t>(end.literal_ - begin.literal_) /
                             static_cast<std::int64_t>(stride.literal_);
  if (turns > 1)
    function().repeated += static_cast<double>(turns - 1) * (function().work() - work_before);
}

void Builder::finish(Value result) {
  append({Opcode::Return, Type::Void, {operand(result, function().result), kNone, kNone}});
}

void Builder::comment(std::string text) {
  append({.opcode = Opcode::Comment, .text = std::move(text)});
}

Value Builder::named(std::string name, Value value) {
  if (value.builder_ == nullptr) return value;
  Instruction& instruction = function().body[static_cast<std::size_t>(value.id_)];
  if (instruction.text.empty() && instruction.opcode != Opcode::Constant) {
    instruction.text = std::move(name);
  }
  return value;
}

Value Builder::append(Instruction instruction) {
  function().body.push_back(std::move(instruction));
  return {*this, static_cast<ValueId>(function().body.size() - 1)};
}

ValueId Builder::operand(Value value, Type type) {
  if (value.builder_ != nullptr) {
    if (value.type() == type) return value.id_;
    FORESTL_ASSERT(is_vector(type) && value.type() == lane_type(type));
    return apply(Opcode::Splat, value).id_;
  }
  if (value.type() == Type::Void) return kNone;
  std::uint64_t bits = value.literal_;
  if (lane_type(type) == Type::Real && value.type() != Type::Real) {
    bits = std::bit_cast<std::uint64_t>(static_cast<double>(static_cast<std::int64_t>(bits)));
  }
  const auto [entry, is_new] = constants_.try_emplace({type, bits});
  if (is_new) {
    entry->second = append({.opcode = Opcode::Constant, .type = type, .immediate = bits}).id_;
  }
  return entry->second;
}

ValueId Builder::base_of(RecordId record) const {
  const auto found = std::ranges::find(function().parameters, record, &Parameter::record);
  FORESTL_ASSERT(found != function().parameters.end());
  return parameters_[static_cast<std::size_t>(found - function().parameters.begin())];
}

Value Builder::compute(Opcode opcode, Value a, Value b, Value c) {
  if (opcode == Opcode::Select) {
    const Type type = common_type(b, c);
    return append({opcode, type, {operand(a, Type::Bool), operand(b, type), operand(c, type)}});
  }
  const bool counts =
      opcode == Opcode::ShiftLeft || opcode == Opcode::ShiftRight || opcode == Opcode::Offset;
  const Type type = counts ? a.type() : common_type(a, b);
  return append({opcode,
                 result_type(opcode, type),
                 {operand(a, type), operand(b, counts ? Type::Int : type), kNone}});
}

}  // namespace forestl::lower
