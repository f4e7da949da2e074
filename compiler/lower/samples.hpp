#pragma once

#include <map>
#include <string>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/lower/step.hpp"

/// What simulating a closed loop and exploring it have in common.
namespace forestl::lower {

/// `trace` and `step` come before the states in `System::signals`.
inline constexpr std::size_t kFirstState = 2;

/// The samples of one step by name, filled in as they become known.
class Samples {
 public:
  Value& operator[](const std::string& name) { return values_[name]; }
  Step::Reader reader() {
    return [this](const ir::Node& signal) { return values_.at(std::string(signal.name)); };
  }

 private:
  std::map<std::string, Value> values_;
};

/// Whether `sample` is in the range or set of `signal`.
Value is_valid(Builder& code, const ir::Signal& signal, Value sample);

/// A policy reads only past controls, but `delay` needs some value for them at the first step.
void stand_in_for_controls(Builder& code, Samples& samples, const ir::System& system);

/// Reads what decided the controls, so that committing `step` advances its memory too.
void read_deciders(Step& step, const ir::Controller* controller, const ir::Policy* policy);

}  // namespace forestl::lower
