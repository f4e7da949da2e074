#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/control/shield/model/regression.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

/// Predicts a number at the next step. The truth lies from `low_error` to `high_error` above it.
struct Prediction {
  ir::NodeId value{};
  double low_error = 0;
  double high_error = 0;
  /// Where the runs show the number to be clamped.
  double floor = -ir::kInfinity;
  double ceiling = ir::kInfinity;
};

/// Fits what a step of `runs` does, from the states and controls of `system`.
class StepFit {
 public:
  StepFit(Context& context, const ir::System& system, const data::Dataset& runs);

  /// Of a state that is a number, or with `member` of whether a state has that value.
  Prediction predict(const data::Column& state, std::optional<double> member = {}) const;

 private:
  /// A signal, or the indicator of one of its values, now or some steps back.
  struct Input {
    const data::Column* column = nullptr;
    std::optional<double> member;
    double centre = 0;  ///< Is taken off, where the powers of a signal would all look alike.
    double low = 0;     ///< What the runs show of the signal.
    double high = 0;
    std::int64_t lag = 0;
    bool starts_at_zero = false;  ///< Otherwise its first sample stands in for all before it.
  };
  /// A row that has a next one, and its step.
  struct Transition {
    std::size_t row;
    std::int64_t step;
  };
  struct Fit {
    std::vector<Input> inputs;
    Polynomial polynomial;
  };

  void add_inputs(const data::Column& column);
  std::vector<Input> past_inputs(const data::Column& state, bool of_controls) const;
  static double sample(const Input& input, Transition at);
  static double change(const Input& own, Transition at);
  static double evaluate(const Fit& fit, Transition at);
  Fit fit(const Input& own, std::span<const Transition> transitions) const;
  ir::NodeId node_of(const Input& input, bool is_limited) const;
  ir::NodeId node_of(const Input& own, const Fit& fit) const;

  Context& context_;
  std::size_t states_;
  std::vector<Transition> transitions_;
  std::vector<Input> inputs_;  ///< Of the present step.
};

}  // namespace forestl::control
