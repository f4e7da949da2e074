#include "compiler/c/plan.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace forestl::c {
namespace {

using lower::Instruction;
using lower::Opcode;
using lower::ValueId;

std::size_t position(ValueId id) {
  return static_cast<std::size_t>(id);
}

bool is_read(Opcode opcode) {
  return opcode == Opcode::Get || opcode == Opcode::Load || opcode == Opcode::LoadField;
}

bool is_write(Opcode opcode) {
  return opcode == Opcode::Set || opcode == Opcode::Store || opcode == Opcode::StoreField;
}

bool is_local(Opcode opcode) {
  return opcode == Opcode::Variable || opcode == Opcode::Scratch;
}

/// The variable, array or field that a read or write touches.
using Location = std::pair<ValueId, std::uint64_t>;

Location location(const Instruction& access) {
  return {access.operands[0], access.immediate};
}

bool has_between(const std::set<std::size_t>& positions, std::size_t first, std::size_t last) {
  const auto next = positions.upper_bound(first);
  return next != positions.end() && *next < last;
}

}  // namespace

Plan::Plan(const lower::Function& function)
    : function_(function), places_(function.body.size()), users_(function.body.size()) {
  for (std::size_t i = 0; i < function.body.size(); ++i) {
    for (const ValueId operand : function.body[i].operands) {
      if (operand != ValueId::None) users_[position(operand)].push_back(i);
    }
  }
  std::vector<bool> steering(function.body.size());
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < function.body.size(); ++i) {
    if (function.body[i].opcode == Opcode::Loop) open.push_back(i);
    if (function.body[i].opcode != Opcode::EndLoop) continue;
    find_counted_loop(open.back(), i, steering);
    open.pop_back();
  }
  mark_needed(steering);
  choose_inlined();
}

bool Plan::is_never_summed(std::size_t instruction) const {
  return std::ranges::all_of(users_[instruction], [&](std::size_t user) {
    const Opcode opcode = function_.body[user].opcode;
    return opcode == Opcode::Multiply || (opcode >= Opcode::Less && opcode <= Opcode::NotEqual);
  });
}

/// Recognises what `Builder::for_range` makes of small constant bounds.
void Plan::find_counted_loop(std::size_t loop, std::size_t end, std::vector<bool>& steering) {
  const std::vector<Instruction>& body = function_.body;
  const auto small_constant = [&](ValueId id) {
    return at(id).opcode == Opcode::Constant &&
           at(id).immediate < std::uint64_t{std::numeric_limits<std::int32_t>::max()};
  };
  const std::size_t counter = loop + 1;
  const auto is_on_counter = [&](const Instruction& instruction, Opcode opcode) {
    return instruction.opcode == opcode && position(instruction.operands[0]) == counter &&
           small_constant(instruction.operands[1]);
  };
  const Instruction& set = body[end - 1];
  if (body[counter].opcode != Opcode::Get || set.opcode != Opcode::Set) return;
  const ValueId variable = body[counter].operands[0];
  const ValueId begin = at(variable).operands[0];
  if (set.operands[0] != variable || position(variable) + 1 != loop) return;
  if (users_[position(variable)].size() != 2 || !small_constant(begin)) return;

  const Instruction& next = at(set.operands[1]);
  const std::size_t test = counter + (body[counter + 1].opcode == Opcode::Constant ? 2 : 1);
  if (!is_on_counter(next, Opcode::Add) || at(next.operands[1]).immediate != 1) return;
  if (!is_on_counter(body[test], Opcode::Less) || body[test + 1].opcode != Opcode::ExitUnless ||
      position(body[test + 1].operands[0]) != test) {
    return;
  }
  steering[counter] = steering[test + 1] = steering[end - 1] = true;
  counted_loops_.emplace(
      loop, CountedLoop{counter, static_cast<std::int64_t>(at(begin).immediate),
                        static_cast<std::int64_t>(at(body[test].operands[1]).immediate)});
}

void Plan::mark_needed(const std::vector<bool>& steering) {
  const std::vector<Instruction>& body = function_.body;
  // A write to a local is needed only if something reads that local.
  const auto writes_local = [&](std::size_t i) {
    return is_write(body[i].opcode) && is_local(at(body[i].operands[0]).opcode);
  };
  std::vector<std::size_t> pending;
  for (std::size_t i = 0; i < body.size(); ++i) {
    if (body[i].type == lower::Type::Void && !writes_local(i)) pending.push_back(i);
  }
  while (!pending.empty()) {
    const std::size_t i = pending.back();
    pending.pop_back();
    if (steering[i] || places_[i] != Place::Nowhere) continue;
    places_[i] = Place::Statement;
    for (const ValueId operand : body[i].operands) {
      if (operand != ValueId::None) pending.push_back(position(operand));
    }
    if (is_local(body[i].opcode)) {
      std::ranges::copy_if(users_[i], std::back_inserter(pending), writes_local);
    }
  }
}

bool Plan::is_free_to_repeat(const Instruction& instruction) const {
  const Instruction& source =
      instruction.opcode == Opcode::ToReal ? at(instruction.operands[0]) : instruction;
  if (source.opcode == Opcode::Constant || source.opcode == Opcode::Parameter) return true;
  return source.opcode == Opcode::LoadField && at(source.operands[1]).opcode == Opcode::Constant &&
         function_.parameters[at(source.operands[0]).immediate].read_only;
}

/// Works backwards, so that the statement in which a value would end up is known.
void Plan::choose_inlined() {
  const std::vector<Instruction>& body = function_.body;
  std::map<Location, std::set<std::size_t>> writes;
  std::set<std::size_t> borders;
  std::vector<std::size_t> statement(body.size());
  for (std::size_t i = body.size(); i-- > 0;) {
    const Instruction& instruction = body[i];
    if (places_[i] == Place::Nowhere) continue;
    statement[i] = i;
    if (is_write(instruction.opcode)) writes[location(instruction)].insert(i);
    if (instruction.opcode >= Opcode::If) borders.insert(i);
    if (instruction.type == lower::Type::Void) continue;

    std::erase_if(users_[i], [&](std::size_t user) { return places_[user] == Place::Nowhere; });
    const std::size_t last_use = statement[users_[i].back()];
    const bool stays_put =
        users_[i].size() > 1 || !instruction.text.empty() || has_between(borders, i, last_use) ||
        (is_read(instruction.opcode) && has_between(writes[location(instruction)], i, last_use));
    if (is_free_to_repeat(instruction)) {
      places_[i] = Place::Repeated;
    } else if (!stays_put) {
      places_[i] = Place::Inline;
      statement[i] = last_use;
    }
  }
}

}  // namespace forestl::c
