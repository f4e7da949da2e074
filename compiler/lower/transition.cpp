#include "compiler/lower/transition.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "compiler/ir/last_step.hpp"
#include "compiler/lower/members.hpp"

namespace forestl::lower {
namespace {

/// A branch on a vector costs several tests, but the verdicts of many would not fit the registers.
constexpr std::size_t kTestsInBranch = 8;

Value is_valid(Builder& code, const ir::Signal& signal, Value sample) {
  if (!signal.members.empty()) return is_member(code, signal.members, sample);
  constexpr double kLargest = std::numeric_limits<double>::max();
  const bool is_bounded = signal.low > -kLargest || signal.high < kLargest;
  const Value inside = !is_bounded ? apply(Opcode::Abs, sample) <= kLargest
                                   : (sample >= std::max(signal.low, -kLargest)) &
                                         (sample <= std::min(signal.high, kLargest));
  if (signal.type == ir::SignalType::Real) return inside;
  return inside & (code.call(ir::Op::Floor, sample) == sample);
}

}  // namespace

TransitionLowering::TransitionLowering(const ir::Graph& graph, const Loop& loop, Program& program)
    : loop_(loop), program_(program), memory_(graph, program, program.add_record("state")) {
  for (std::size_t i = Loop::kFirstState; i < loop.first_control; ++i) {
    states_.push_back(add_field(loop.variables[i].name, Type::Real));
  }
}

Builder& TransitionLowering::begin(std::string name, Type result) {
  samples_.clear();
  code_.emplace(program_, std::move(name), result).parameter("state", memory_.record());
  return *code_;
}

FieldId TransitionLowering::add_field(std::string name, Type type) {
  return program_.add_field(memory_.record(), {std::move(name), type});
}

void TransitionLowering::choose_initial() {
  sample(Loop::kStep) = code_->constant(0.0);
  Step step(*code_, memory_, reader_);
  for (const Loop::Choice& choice : loop_.initial) {
    const Value value = sample(choice.variable) = choose(step, choice);
    code_->store(states_[choice.variable - Loop::kFirstState], value);
  }
}

void TransitionLowering::load_states(bool checks_ranges) {
  std::vector<Test> tests;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const Value value = sample(Loop::kFirstState + i) = code_->load(states_[i]);
    if (checks_ranges) tests.push_back(range_test(Loop::kFirstState + i, value));
    if (tests.size() == kTestsInBranch) check(std::exchange(tests, {}));
  }
  check(tests);
}

void TransitionLowering::measure() {
  // Only the past of these is read so early, but `delay` needs some value at the first step.
  for (std::size_t i = loop_.first_control; i < loop_.variables.size(); ++i) {
    const std::vector<double>& members = loop_.variables[i].members;
    sample(i) = code_->constant(members.empty() ? 0.0 : members.front());
  }
  Step step(*code_, memory_, reader_);
  for (const Loop::Choice& noise : loop_.early_noises) sample(noise.variable) = choose(step, noise);
  for (const auto& [variable, value] : loop_.early_outputs) sample(variable) = step.read(value);
}

TransitionLowering::Proposal TransitionLowering::propose() {
  Proposal proposal(loop_.first_output - loop_.first_control);
  Step step(*code_, memory_, reader_);
  for (const Loop::Choice& choice : loop_.proposals) {
    const Value value = choose(step, choice);
    proposal[choice.variable - loop_.first_control] = value;
    check(std::array{range_test(choice.variable, value)});
  }
  return proposal;
}

void TransitionLowering::set_controls(std::span<const Value> controls) {
  FORESTL_ASSERT(controls.size() == loop_.first_output - loop_.first_control);
  for (std::size_t i = 0; i < controls.size(); ++i) sample(loop_.first_control + i) = controls[i];
}

/// One `Step` reads everything, so that a subformula in several places advances once.
TransitionLowering::Ending TransitionLowering::advance(Value is_last) {
  if (!loop_.checks.empty()) samples_[std::string(ir::kLastStep)] = to_real(to_int(is_last));
  Step step(*code_, memory_, reader_);
  for (const Loop::Choice& choice : loop_.noises) sample(choice.variable) = choose(step, choice);
  for (std::size_t i = 0; i < loop_.checks.size(); ++i) {
    const Value value = step.read(loop_.checks[i].value);
    check(std::array{Test{loop_.fault_of_check(i), value, step.read(loop_.checks[i].fails)}});
  }
  for (const auto& [variable, value] : loop_.outputs) sample(variable) = step.read(value);
  Ending ending{loop_.violation ? step.read(*loop_.violation) : code_->constant(false)};
  if (loop_.done) ending.is_done = step.read(*loop_.done);
  for (const ir::NodeId decider : loop_.deciders()) step.read(decider);
  for (std::size_t i = 0; i < loop_.next.size(); ++i)
    code_->store(states_[i], step.read(loop_.next[i]));
  step.commit();
  return ending;
}

TransitionLowering::Test TransitionLowering::range_test(std::size_t variable, Value sample) {
  return {variable, sample, !is_valid(*code_, loop_.variables[variable], sample)};
}

void TransitionLowering::check(std::span<const Test> tests) {
  if (tests.empty()) return;
  Value any_fails = tests.front().fails;
  for (const Test& test : tests.subspan(1)) any_fails = any_fails | test.fails;
  code_->when(any_fails, [&] {
    Value variable = code_->constant(tests.back().variable);
    Value sample = tests.back().sample;
    for (std::size_t i = tests.size() - 1; i-- > 0;) {
      variable = select(tests[i].fails, tests[i].variable, variable);
      sample = select(tests[i].fails, tests[i].sample, sample);
    }
    reject(variable, sample);
  });
}

}  // namespace forestl::lower
