#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/controller.hpp"

namespace forestl::lower {

/// Lowers the phases of a transition system's step. A simulation and an exhaustive search differ
/// only in how they make its choices, and in how they group the phases into functions.
///
/// The program's first record is `state`, which starts with a Real for each state.
class TransitionLowering {
 protected:
  using Loop = ir::TransitionSystem;
  using Proposal = std::vector<std::optional<Value>>;

  /// Bools. `is_done` is absent for a system that never ends a trace.
  struct Ending {
    Value is_violation;
    std::optional<Value> is_done;
  };

  TransitionLowering(const ir::Graph& graph, const Loop& loop, Program& program);
  virtual ~TransitionLowering() = default;

  virtual Value choose(Step& step, const Loop::Choice& choice) = 0;
  /// Leaves the function, as `variable` has a `sample` outside its range, or is a `fault_of_check`.
  virtual void reject(Value variable, Value sample) = 0;

  /// Starts a function whose first parameter is the state. The phases append to it.
  Builder& begin(std::string name, Type result);
  FieldId add_field(std::string name, Type type);
  /// The value of `variable` at this step.
  Value& sample(std::size_t variable) { return samples_[loop_.variables[variable].name]; }

  void choose_initial();
  void load_states(bool checks_ranges);
  /// Works out what is known before the controls are chosen.
  void measure();
  Proposal propose();
  ControlChoice control_choice() { return {*code_, memory_, loop_.controller.value(), reader_}; }
  void set_controls(std::span<const Value> controls);
  /// Chooses the noises, works out the outputs, and ends the step. `is_last` is a Bool: whether
  /// the run is cut off after it.
  Ending advance(Value is_last);

  const Loop& loop_;
  Program& program_;
  StepState memory_;
  std::optional<Builder> code_;

 private:
  struct Test {
    std::size_t variable;
    Value sample;
    Value fails;
  };

  Test range_test(std::size_t variable, Value sample);
  /// Rejects the first that fails.
  void check(std::span<const Test> tests);

  std::vector<FieldId> states_;
  std::map<std::string, Value, std::less<>> samples_;
  Step::Reader reader_ = [this](const ir::Node& signal) {
    const auto known = samples_.find(signal.name);
    FORESTL_ASSERT(known != samples_.end());
    return known->second;
  };
};

}  // namespace forestl::lower
