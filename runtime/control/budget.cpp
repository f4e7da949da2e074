#include "runtime/control/budget.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace forestl::control {

void Budget::check(std::int64_t steps) const {
  context_.stop_if_interrupted();
  if (seconds_left() <= 0) {
    throw Exhausted(fmt::format("the time limit of {} s was reached", time_limit_));
  }
  if (steps > steps_left())
    throw Exhausted(fmt::format("`max_steps` = {} was reached", max_steps_));
}

void Budget::spend(std::int64_t steps, bool is_outside) {
  steps_ += steps;
  if (is_outside) outside_steps_ += steps;
}

double Budget::share_spent() const {
  const double of_time = time_limit_ == ir::kInfinity ? 0 : 1 - seconds_left() / time_limit_;
  return std::max(of_time, static_cast<double>(steps_) / static_cast<double>(max_steps_));
}

double Budget::seconds_left() const {
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  return time_limit_ - spent.count();
}

}  // namespace forestl::control
