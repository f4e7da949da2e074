#pragma once

#include <chrono>
#include <cstdint>
#include <stdexcept>

#include "compiler/ir/signal.hpp"
#include "runtime/context.hpp"

namespace forestl::control {

/// Thrown where a `Budget` has run out.
class Exhausted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Counts simulated steps, and ends the work at a limit of them or of time. For the main thread.
class Budget {
 public:
  explicit Budget(Context& context, double time_limit = ir::kInfinity,
                  std::int64_t max_steps = ir::kUnbounded)
      : context_(context), time_limit_(time_limit), max_steps_(max_steps) {}

  /// Throws `Exhausted` or `Interrupted` unless `steps` more fit.
  void check(std::int64_t steps = 0) const;
  void spend(std::int64_t steps, bool is_outside = false);

  std::int64_t steps() const { return steps_; }
  std::int64_t steps_left() const { return max_steps_ - steps_; }
  std::int64_t outside_steps() const { return outside_steps_; }
  double seconds_left() const;
  /// Of the limit that is nearer to its end.
  double share_spent() const;

 private:
  Context& context_;
  double time_limit_;
  std::int64_t max_steps_;
  std::int64_t steps_ = 0;
  std::int64_t outside_steps_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace forestl::control
