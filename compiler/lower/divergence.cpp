#include "compiler/lower/divergence.hpp"

#include <cstddef>

#include "grammar/assert.hpp"

namespace forestl::lower {
namespace {

constexpr std::size_t kTopLevel = -1;

std::size_t position(ValueId id) {
  return static_cast<std::size_t>(id);
}

class Divergence {
 public:
  explicit Divergence(const Function& function)
      : body_(function.body),
        diverges_(body_.size()),
        parent_(body_.size()),
        end_(body_.size()),
        first_get_(body_.size(), body_.size()),
        last_get_(body_.size()) {
    std::size_t open = kTopLevel;
    for (std::size_t i = 0; i < body_.size(); ++i) {
      const Opcode opcode = body_[i].opcode;
      parent_[i] = open;
      if (opcode == Opcode::If || opcode == Opcode::Loop) open = i;
      if (opcode == Opcode::EndIf || opcode == Opcode::EndLoop) {
        end_[open] = i;
        open = parent_[open];
      }
      if (opcode != Opcode::Get) continue;
      const std::size_t variable = position(body_[i].operands[0]);
      if (first_get_[variable] > i) first_get_[variable] = i;
      last_get_[variable] = i;
    }
  }

  std::vector<bool> solve() {
    while (changed_) {
      changed_ = false;
      for (std::size_t i = 0; i < body_.size(); ++i) visit(i);
    }
    return diverges_;
  }

 private:
  void mark(std::size_t i) {
    FORESTL_ASSERT(body_[i].type < Type::Pointer);
    changed_ |= !diverges_[i];
    diverges_[i] = true;
  }

  void visit(std::size_t i) {
    const Instruction& instruction = body_[i];
    bool reads_divergent = false;
    for (const ValueId id : instruction.operands) {
      reads_divergent |= id != ValueId::None && diverges_[position(id)];
    }
    if (instruction.opcode == Opcode::Set) {
      const std::size_t variable = position(instruction.operands[0]);
      reads_divergent |= misses_lanes(i, variable);
      if (reads_divergent) mark(variable);
    }
    if (instruction.opcode == Opcode::ExitUnless) {
      // So that no block goes on without a lane.
      FORESTL_ASSERT(body_[parent_[i]].opcode == Opcode::Loop);
      if (reads_divergent) mark(parent_[i]);
    }
    if (reads_divergent || is_private_access(instruction)) mark(i);
  }

  bool is_private_access(const Instruction& instruction) const {
    if (instruction.opcode == Opcode::LoadField || instruction.opcode == Opcode::StoreField) {
      return true;
    }
    return (instruction.opcode == Opcode::Load || instruction.opcode == Opcode::Store) &&
           body_[position(instruction.operands[0])].opcode == Opcode::Scratch;
  }

  /// Whether a lane that skips the assignment `set` may still read `variable`. One that has left a
  /// loop does not read its counter.
  bool misses_lanes(std::size_t set, std::size_t variable) const {
    for (std::size_t block = parent_[set]; block != parent_[variable]; block = parent_[block]) {
      const bool is_counter = body_[block].opcode == Opcode::Loop &&
                              parent_[block] == parent_[variable] && first_get_[variable] > block &&
                              last_get_[variable] < end_[block];
      if (diverges_[block] && !is_counter) return true;
    }
    return false;
  }

  const std::vector<Instruction>& body_;
  std::vector<bool> diverges_;
  std::vector<std::size_t> parent_;  ///< The `If` or `Loop` around each instruction.
  std::vector<std::size_t> end_;     ///< Of each of those.
  std::vector<std::size_t> first_get_;
  std::vector<std::size_t> last_get_;
  bool changed_ = true;
};

}  // namespace

std::vector<bool> find_divergence(const Function& function) {
  return Divergence(function).solve();
}

}  // namespace forestl::lower
