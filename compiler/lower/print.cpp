#include "compiler/lower/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

#include "compiler/ir/print.hpp"

namespace forestl::lower {
namespace {

// clang-format off
constexpr std::array kTypes{
    "void", "bool", "byte", "int32", "int", "real", "pointer", "words", "reals"};
constexpr auto kOpcodes = std::to_array<std::string_view>({
    "constant", "parameter", "variable", "get", "set", "scratch", "load", "store", "load_field",
    "store_field", "offset", "add", "subtract", "multiply", "divide", "modulo", "min", "max", "and",
    "or", "xor", "negate", "not", "shift_left", "shift_right", "pop_count", "leading_zeros", "less",
    "less_equal", "equal", "not_equal", "select", "to_int", "to_real", "splat", "sum_lanes",
    "any_lane", "slide_lanes", "abs", "call", "if", "else", "end_if", "loop", "exit_unless",
    "end_loop", "return", "comment"});
// clang-format on
static_assert(kTypes.size() == static_cast<std::size_t>(Type::Reals) + 1);
static_assert(kOpcodes.size() == static_cast<std::size_t>(Opcode::Comment) + 1);

const char* name(Type type) {
  return kTypes[static_cast<std::size_t>(type)];
}

/// Constants and parameters stand where they are used.
std::string operand(const Function& function, ValueId id) {
  const Instruction& source = function[id];
  if (source.opcode == Opcode::Parameter) return function.parameters[source.immediate].name;
  if (source.opcode != Opcode::Constant) return fmt::format("%{}", static_cast<std::size_t>(id));
  if (source.type == Type::Real) return ir::print_number(std::bit_cast<double>(source.immediate));
  return std::to_string(static_cast<std::int64_t>(source.immediate));
}

std::string line(const Program& program, const Function& function, std::size_t position) {
  const auto& [opcode, type, operands, immediate, element, remark] = function.body[position];
  std::string text = type == Type::Void ? "" : fmt::format("%{}: {} = ", position, name(type));
  text += kOpcodes[static_cast<std::size_t>(opcode)];
  if (opcode == Opcode::Call) text += fmt::format(" {}", spelling(static_cast<ir::Op>(immediate)));
  if (opcode == Opcode::Scratch) text += fmt::format(" {}[{}]", name(element), immediate);
  for (const ValueId id : operands) {
    if (id == ValueId::None) break;
    text += " " + operand(function, id);
    if (id == operands[0] && (opcode == Opcode::LoadField || opcode == Opcode::StoreField)) {
      text += "." + ir::print_name(program.field_of(function, function.body[position]).name);
    }
  }
  return remark.empty() ? text : text + "  ; " + remark;
}

}  // namespace

std::string dump(const Program& program) {
  std::string text;
  for (const Record& record : program.records) {
    text += fmt::format("record {}\n", record.name);
    for (const Field& field : record.fields) {
      text += fmt::format("  {}: {}{}\n", ir::print_name(field.name), name(field.type),
                          field.count > 0 ? fmt::format("[{}]", field.count) : "");
    }
  }
  for (const Function& function : program.functions) {
    std::vector<std::string> parameters;
    for (const Parameter& one : function.parameters)
      parameters.push_back(one.name + ": " + name(one.type));
    text += fmt::format("function {}({}): {}\n", function.name, fmt::join(parameters, ", "),
                        name(function.result));
    for (std::size_t i = 0, depth = 1; i < function.body.size(); ++i) {
      const Opcode opcode = function.body[i].opcode;
      if (opcode == Opcode::Constant || opcode == Opcode::Parameter) continue;
      if (opcode == Opcode::Else || opcode == Opcode::EndIf || opcode == Opcode::EndLoop) --depth;
      text += std::string(2 * depth, ' ') + line(program, function, i) + '\n';
      if (opcode == Opcode::Else || opcode == Opcode::If || opcode == Opcode::Loop) ++depth;
    }
  }
  return text;
}

}  // namespace forestl::lower
