#include "runtime/mining/search_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace forestl::mining {

SearchControl::SearchControl(Context& context, double time_limit)
    : context_(context), time_limit_(time_limit), limited_(std::isfinite(time_limit)) {}

SearchControl::~SearchControl() {
  if (interrupted_) context_.interrupted = true;
  if (last_report_ != start_) context_.progress(std::nullopt);
}

std::string SearchControl::reason() const {
  if (interrupted_) return "it was interrupted";
  return fmt::format("the time limit of {} s was reached", time_limit_);
}

void SearchControl::begin_level(std::int64_t level, std::size_t tasks) {
  level_ = level;
  tasks_ = tasks;
  tasks_done_ = 0;
  level_start_ = Clock::now();
}

void SearchControl::report(double best_score) {
  constexpr double kSecondsBetweenReports = 0.2;
  const std::unique_lock lock(report_mutex_, std::try_to_lock);
  if (!lock || seconds_since(last_report_) < kSecondsBetweenReports || cut_short()) return;
  last_report_ = Clock::now();

  const double share = static_cast<double>(tasks_done_) / static_cast<double>(tasks_);
  Progress progress{.level = level_, .share_done = share, .best_score = best_score};
  if (share > 0) progress.seconds_left = seconds_since(level_start_) * (1 - share) / share;
  if (limited_) {
    const double allowed = std::max(time_limit_ - seconds_since(start_), 0.0);
    progress.seconds_left = std::min(progress.seconds_left.value_or(allowed), allowed);
  }
  context_.progress(progress);
}

void SearchControl::take_interrupt() {
  interrupted_ = true;
  cut_short_ = true;
  context_.interrupted = false;
}

double SearchControl::seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace forestl::mining
