#include "runtime/control/budget.hpp"

#include <fmt/format.h>

namespace forestl::control {

void Budget::check(std::int64_t steps) const {
  context_.stop_if_interrupted();
  if (seconds_left() <= 0) {
    throw Exhausted(fmt::format("the time limit of {} s was reached", time_limit_));
  }
  if (steps > steps_left()) throw Exhausted(fmt::format("`max_steps` = {} was reached", max_steps_));
}

void Budget::spend(std::int64_t steps, bool is_outside) {
  steps_ += steps;
  if (is_outside) outside_steps_ += steps;
}

double Budget::seconds_left() const {
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  return time_limit_ - spent.count();
}

}  // namespace forestl::control
