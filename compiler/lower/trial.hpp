#pragma once

#include <span>
#include <unordered_map>

#include "compiler/ir/factors.hpp"
#include "compiler/lower/bounded.hpp"
#include "compiler/lower/step.hpp"

namespace forestl::lower {

/// Lowers the factors of a controller for one choice of controls after another. What no control
/// decides is read once for them all, and what constant controls decide is folded.
class Trials {
 public:
  /// `inputs` gives the signals that are no controls.
  Trials(Builder& code, StepState& state, const ir::Factors& factors, Step::Reader inputs,
         Step::TextCoder coder);

  /// Reads what the trials of `factor` share. Call it first, outside any loop around them.
  void prepare(const ir::Factor& factor);
  /// Whether `factor` forbids `controls`, of which only its own need be set.
  Bounded forbids(const ir::Factor& factor, std::span<const Bounded> controls);

 private:
  void share(ir::NodeId id);
  Bounded evaluate(ir::NodeId id);
  Bounded unknown(ir::NodeId id, Value value) const;

  Builder& code_;
  StepState& state_;
  const ir::Factors& factors_;
  Step::TextCoder coder_;
  Step shared_;
  std::unordered_map<ir::NodeId, Bounded> values_;  ///< Those that vary are of the last trial.
};

}  // namespace forestl::lower
