#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "compiler/ir/op.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

class Builder;

/// The result of an instruction, or a C++ literal that becomes a constant of the type that its
/// use needs. Operators on values append instructions, so lowering reads like the code it makes.
class Value {
 public:
  Value() = default;
  Value(Builder& builder, ValueId id) : builder_(&builder), id_(id) {}
  Value(bool literal) : literal_type_(Type::Bool), literal_(literal ? 1 : 0) {}
  Value(double literal);
  template <std::integral T>
  Value(T literal) : literal_type_(Type::Int), literal_(static_cast<std::uint64_t>(literal)) {}
  Value(const void*) = delete;

  Type type() const;

 private:
  friend class Builder;
  friend Value apply(Opcode opcode, Value a, Value b, Value c);

  Builder* builder_ = nullptr;
  ValueId id_ = ValueId::None;
  Type literal_type_ = Type::Void;
  std::uint64_t literal_ = 0;
};

/// Any instruction that only computes. A scalar beside a vector is splat.
Value apply(Opcode opcode, Value a, Value b = {}, Value c = {});

// clang-format off
inline Value operator+(Value a, Value b) { return apply(Opcode::Add, a, b); }
inline Value operator-(Value a, Value b) { return apply(Opcode::Subtract, a, b); }
inline Value operator*(Value a, Value b) { return apply(Opcode::Multiply, a, b); }
inline Value operator/(Value a, Value b) { return apply(Opcode::Divide, a, b); }
inline Value operator%(Value a, Value b) { return apply(Opcode::Modulo, a, b); }
inline Value operator&(Value a, Value b) { return apply(Opcode::And, a, b); }
inline Value operator|(Value a, Value b) { return apply(Opcode::Or, a, b); }
inline Value operator^(Value a, Value b) { return apply(Opcode::Xor, a, b); }
inline Value operator<<(Value a, Value b) { return apply(Opcode::ShiftLeft, a, b); }
inline Value operator>>(Value a, Value b) { return apply(Opcode::ShiftRight, a, b); }
inline Value operator<(Value a, Value b) { return apply(Opcode::Less, a, b); }
inline Value operator<=(Value a, Value b) { return apply(Opcode::LessEqual, a, b); }
inline Value operator>(Value a, Value b) { return b < a; }
inline Value operator>=(Value a, Value b) { return b <= a; }
inline Value operator==(Value a, Value b) { return apply(Opcode::Equal, a, b); }
inline Value operator!=(Value a, Value b) { return apply(Opcode::NotEqual, a, b); }
inline Value operator-(Value a) { return apply(Opcode::Negate, a); }
inline Value operator~(Value a) { return apply(Opcode::Not, a); }
inline Value operator!(Value a) { return ~a; }
inline Value min(Value a, Value b) { return apply(Opcode::Min, a, b); }
inline Value max(Value a, Value b) { return apply(Opcode::Max, a, b); }
inline Value select(Value test, Value a, Value b) { return apply(Opcode::Select, test, a, b); }
inline Value to_int(Value a) { return apply(Opcode::ToInt, a); }
inline Value to_real(Value a) { return apply(Opcode::ToReal, a); }
inline Value pop_count(Value a) { return apply(Opcode::PopCount, a); }
inline Value sum_lanes(Value a) { return apply(Opcode::SumLanes, a); }
inline Value offset(Value pointer, Value bytes) { return apply(Opcode::Offset, pointer, bytes); }
// clang-format on

class Variable {
 public:
  Value get() const;
  void set(Value value) const;

 private:
  friend class Builder;
  Variable(Builder& builder, ValueId id) : builder_(&builder), id_(id) {}

  Builder* builder_;
  ValueId id_;
};

/// Appends one function to a program.
class Builder {
 public:
  using Block = std::function<void()>;

  Builder(Program& program, std::string name, Type result = Type::Void);
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  Program& program() const { return program_; }

  /// Parameters are scalars or pointers, in the order of these calls.
  Value parameter(std::string name, Type type);
  Value parameter(std::string name, RecordId record, bool read_only = false);

  /// Makes a literal into a constant, of its own type or of `type`.
  Value constant(Value literal, Type type = Type::Void);
  Variable variable(std::string name, Value initial);
  Value scratch(std::string name, Type element, std::int64_t count);

  /// A function of the C library. A unary one ignores `b`.
  Value call(ir::Op function, Value a, Value b = {});

  Value load(Type element, Value pointer, Value index = 0);
  void store(Type element, Value pointer, Value index, Value value);

  /// Fields are reached through this function's parameter for their record.
  Value load(FieldId field, Value index = 0);
  void store(FieldId field, Value value) { store(field, 0, value); }
  void store(FieldId field, Value index, Value value);
  /// Gives every field that `record` has by now its initial value.
  void initialize(RecordId record);

  void when(Value condition, const Block& then, const Block& otherwise = {});
  /// Repeats `body` until an `exit_unless` in it fails.
  void loop(const Block& body);
  void exit_unless(Value condition);
  /// Runs `body` for begin, begin + stride, ... below `end`.
  void for_range(Value begin, Value end, const std::function<void(Value)>& body, Value stride = 1);
  void finish(Value result = {});

  /// These only help the reader of emitted code.
  void comment(std::string text);
  Value named(std::string name, Value value);

 private:
  friend class Value;
  friend class Variable;
  friend Value apply(Opcode opcode, Value a, Value b, Value c);

  Function& function() const { return program_.functions[function_]; }
  Value append(Instruction instruction);
  ValueId operand(Value value, Type type);
  ValueId base_of(RecordId record) const;
  Value compute(Opcode opcode, Value a, Value b, Value c);

  Program& program_;
  std::size_t function_;
  std::vector<ValueId> parameters_;
  std::map<std::pair<Type, std::uint64_t>, ValueId> constants_;
};

}  // namespace forestl::lower
