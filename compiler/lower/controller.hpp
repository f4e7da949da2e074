#pragma once

#include <optional>
#include <span>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "compiler/lower/step.hpp"

namespace forestl::lower {

struct PickSource;

/// Lowers Algorithm 2 for one step, in simulations and in emitted code alike. Controls are Reals,
/// in the order of `ir::Controller::controls`. Nothing here changes the state: to take a decision,
/// `read_guards` with a `Step` that sees its controls, and commit that.
class ControlChoice {
 public:
  /// What a nominal controller wants; empty for a control that it leaves free.
  using Proposal = std::span<const std::optional<Value>>;

  /// The combinations that are best this step cost `least`: those that meet no cause and change the
  /// fewest proposed controls, or else those of the fallback.
  struct Ranking {
    Value costs;  ///< Points to an Int32 for each combination.
    Value least;
  };

  struct Decision {
    std::vector<Value> controls;
    Value allowed;  ///< A Real, out of `ir::Controller::full_freedom`.
    Value is_dead_end;
  };

  /// `inputs` gives the signals that are no controls.
  ControlChoice(Builder& code, StepState& state, const ir::Controller& controller,
                Step::Reader inputs, Step::TextCoder coder = {});

  /// A step that sees the inputs and `controls`.
  Step step_with(std::vector<Value> controls) const;
  /// How many causes are met in `step`, as an Int.
  Value read_guards(Step& step) const;

  /// One of the best combinations, each as likely as the others, by bucket elimination. If the
  /// controller `is_numbered`, it is the one at `random_below` among them.
  Decision decide(Proposal proposal, Value random_bits) const;
  /// The same, with `PickSource::fractions` in place of chance.
  Decision decide_at(Proposal proposal, std::span<const Value> fractions) const;
  /// The same, but it spares the work for `Decision::allowed`.
  Decision decide_uncounted(Proposal proposal, Value random_bits) const;

  /// For a controller with one control: stores a Bool for each of its values, which says whether
  /// it meets no cause. Gives whether any does.
  Value mask(Value allowed) const;

  /// These are for a search that must see every combination, of a controller that `is_numbered`.
  Ranking rank(Proposal proposal) const;
  std::vector<Value> controls_of(Value combination) const;

 private:
  Decision decide(Proposal proposal, const PickSource& source, bool counts) const;
  /// The values of each control, with text as `coder_` numbers it.
  std::vector<std::vector<double>> members() const;

  Builder& code_;
  StepState& state_;
  const ir::Controller& controller_;
  Step::Reader inputs_;
  Step::TextCoder coder_;
};

}  // namespace forestl::lower
