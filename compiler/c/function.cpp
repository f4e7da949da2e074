#include "compiler/c/function.hpp"

#include <fmt/format.h>

#include <limits>

#include "compiler/c/comment.hpp"
#include "compiler/c/expression.hpp"
#include "compiler/c/names.hpp"

namespace forestl::c {
namespace {

using lower::Instruction;
using lower::Opcode;
using lower::Type;

/// A longer expression gets a name, which also bounds how deeply expressions nest.
constexpr std::size_t kLongestInline = 60;

std::set<std::string> outer_names(const Symbols& symbols, const lower::Function& function) {
  std::set<std::string> names = symbols.support.names();
  names.insert(symbols.texts.begin(), symbols.texts.end());
  for (const lower::Parameter& parameter : function.parameters) names.insert(parameter.name);
  for (const lower::Record& record : symbols.unit.program.records) {
    names.insert(symbols.prefixed(record.name));
  }
  for (const lower::Function& other : symbols.unit.program.functions) {
    names.insert(symbols.prefixed(other.name));
  }
  return names;
}

class StatementWriter {
 public:
  StatementWriter(Symbols& symbols, const lower::Function& function)
      : symbols_(symbols),
        function_(function),
        plan_(function),
        values_(symbols, function, plan_),
        scope_(outer_names(symbols, function)) {}

  std::string run() {
    for (std::size_t i = 0; i < function_.body.size(); ++i) {
      const Instruction& instruction = function_.body[i];
      if (plan_.place(i) != Plan::Place::Nowhere) {
        instruction.type == Type::Void ? act(i) : compute(i);
      } else if (instruction.opcode == Opcode::Parameter) {
        line(fmt::format("(void){};", function_.parameters[instruction.immediate].name));
      }
    }
    return text_;
  }

 private:
  void line(std::string_view code) { text_ += folded(code, 2 * depth_); }

  void open(const std::string& head) {
    line(head + " {");
    ++depth_;
  }

  std::string declare(std::size_t i) {
    const Instruction& instruction = function_.body[i];
    std::string wish = instruction.text;
    if (wish.empty() && instruction.opcode == Opcode::LoadField) {
      wish = symbols_.unit.program.field_of(function_, instruction).name;
    } else if (wish.empty() && instruction.opcode == Opcode::Get) {
      wish = function_[instruction.operands[0]].text + "_now";
    } else if (wish.empty()) {
      wish = fmt::format("{}{}", instruction.type == Type::Bool ? "holds" : "value", ++unnamed_);
    }
    std::string name = scope_.claim(wish);
    values_.define(i, {name});
    return name;
  }

  /// A value that is stored at once reads better there than under a name of its own.
  bool is_assigned_next(std::size_t i) const {
    const Instruction& next = function_.body[i + 1];
    const auto id = static_cast<lower::ValueId>(i);
    return (next.opcode == Opcode::Set && next.operands[1] == id) ||
           (next.opcode == Opcode::StoreField && next.operands[2] == id);
  }

  void compute(std::size_t i) {
    const Instruction& instruction = function_.body[i];
    if (instruction.opcode == Opcode::Scratch) {
      return line(fmt::format("{} {}[{}];", type_name(instruction.element), declare(i),
                              instruction.immediate));
    }
    if (instruction.opcode == Opcode::Variable) {
      return line(fmt::format("{} {} = {};", type_name(instruction.type), declare(i),
                              values_.converted(instruction.operands[0], instruction.type)));
    }
    const Expression expression = values_.translate(i);
    // Clang warns of `&` and `|` between two conditions that call functions.
    const bool suspect = instruction.type == Type::Bool && expression.calls;
    const bool fits = is_assigned_next(i) || (!suspect && expression.text.size() <= kLongestInline);
    if (plan_.place(i) == Plan::Place::Repeated ||
        (plan_.place(i) == Plan::Place::Inline && fits)) {
      return values_.define(i, expression);
    }
    line(fmt::format("const {} {} = {};", type_name(values_.type_of(i)), declare(i),
                     expression.text));
  }

  void act(std::size_t i) {
    const Instruction& instruction = function_.body[i];
    const auto [a, b, c] = instruction.operands;
    switch (instruction.opcode) {
      case Opcode::Set: return assign(i, values_.converted(b, function_[a].type));
      case Opcode::Store:
      case Opcode::StoreField: return assign(i, values_.converted(c, instruction.element));
      case Opcode::If: return open(fmt::format("if ({})", values_.converted(a, Type::Bool)));
      case Opcode::Else: --depth_; return open("} else");
      case Opcode::Loop: return open_loop(i);
      case Opcode::ExitUnless:
        return line(fmt::format("if (!({})) break;", values_.converted(a, Type::Bool)));
      case Opcode::EndIf:
      case Opcode::EndLoop: --depth_; return line("}");
      case Opcode::Comment:
        text_ +=
            (text_.empty() ? "" : "\n") + comment(instruction.text, std::string(2 * depth_, ' '));
        return;
      default:
        if (function_.result != Type::Void) {
          line(fmt::format("return {};", values_.converted(a, function_.result)));
        } else if (i + 1 < function_.body.size()) {
          line("return;");
        }
    }
  }

  void assign(std::size_t i, const std::string& value) {
    line(fmt::format("{} = {};", values_.translate(i).text, value));
  }

  void open_loop(std::size_t i) {
    const auto counted = plan_.counted_loops().find(i);
    if (counted == plan_.counted_loops().end()) return open("for (;;)");
    const auto& [counter, begin, end] = counted->second;
    const std::string name = scope_.claim("i");
    values_.define(counter, {name});
    open(fmt::format("for (int32_t {0} = {1}; {0} < {2}; ++{0})", name, begin, end));
  }

  Symbols& symbols_;
  const lower::Function& function_;
  Plan plan_;
  Expressions values_;
  Scope scope_;
  std::string text_;
  std::size_t depth_ = 1;
  int unnamed_ = 0;
};

/// A pointer to no record has no type of its own, so it gets that of what is stored there.
Type stored_through(const lower::Function& function, const lower::Parameter& pointer) {
  for (const Instruction& instruction : function.body) {
    if (instruction.opcode != Opcode::Store) continue;
    const Instruction& base = function[instruction.operands[0]];
    if (base.opcode == Opcode::Parameter && &function.parameters[base.immediate] == &pointer) {
      return instruction.element;
    }
  }
  FORESTL_UNREACHABLE();
}

/// The last space within `room` that follows an operator or comma and is in the fewest brackets.
std::size_t best_break(std::string_view text, std::size_t room) {
  std::size_t best = std::string_view::npos;
  int best_depth = std::numeric_limits<int>::max();
  int depth = 0;
  for (std::size_t i = 0; text.size() > room && i < room; ++i) {
    depth += (text[i] == '(' ? 1 : 0) - (text[i] == ')' ? 1 : 0);
    if (text[i + 1] != ' ' ||
        std::string_view(",=+-*&|^?:").find(text[i]) == std::string_view::npos)
      continue;
    if (depth > best_depth) continue;
    best = i + 1;
    best_depth = depth;
  }
  return best;
}

}  // namespace

std::string folded(std::string_view text, std::size_t indent) {
  std::string lines;
  for (std::size_t margin = indent;; margin = indent + 4) {
    const std::size_t space = best_break(text, kPageWidth - margin);
    lines += fmt::format("{:{}}{}\n", "", margin, text.substr(0, space));
    if (space == std::string_view::npos) return lines;
    text.remove_prefix(space + 1);
  }
}

std::string signature(const Symbols& symbols, const lower::Function& function) {
  std::string parameters;
  for (const lower::Parameter& parameter : function.parameters) {
    if (!parameters.empty()) parameters += ", ";
    if (parameter.record == lower::RecordId::None && parameter.type == Type::Pointer) {
      parameters +=
          fmt::format("{} *{}", type_name(stored_through(function, parameter)), parameter.name);
    } else if (parameter.record == lower::RecordId::None) {
      parameters += fmt::format("{} {}", type_name(parameter.type), parameter.name);
    } else {
      parameters += fmt::format("{}{} *{}", parameter.read_only ? "const " : "",
                                symbols.prefixed(symbols.unit.program[parameter.record].name),
                                parameter.name);
    }
  }
  return fmt::format("{} {}({})", type_name(function.result), symbols.prefixed(function.name),
                     parameters);
}

std::string statements(Symbols& symbols, const lower::Function& function) {
  return StatementWriter(symbols, function).run();
}

}  // namespace forestl::c
