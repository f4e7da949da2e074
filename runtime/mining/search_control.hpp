#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>

#include "runtime/context.hpp"

namespace forestl::mining {

/// Tells a search when to give up, and the user how far it has come. For any thread.
class SearchControl {
 public:
  SearchControl(Context& context, double time_limit);
  SearchControl(const SearchControl&) = delete;
  SearchControl& operator=(const SearchControl&) = delete;
  ~SearchControl();

  /// Ask only with work left to do: a yes marks the search as cut short.
  bool expired() {
    if (context_.interrupted.load(std::memory_order_relaxed)) take_interrupt();
    if (limited_ && out_of_time()) cut_short_ = true;
    return cut_short();
  }
  void cancel() { cut_short_ = true; }
  bool cut_short() const { return cut_short_.load(std::memory_order_relaxed); }
  /// Why it was cut short, as a phrase.
  std::string reason() const;

  void begin_level(std::int64_t level, std::size_t tasks);
  void finish_task() { ++tasks_done_; }
  /// Passes progress on a few times a second, and not at all for a short search.
  void report(double best_score);

 private:
  using Clock = std::chrono::steady_clock;

  /// Holds the interrupt back until the search ends, so that the best so far can still be scored.
  void take_interrupt();
  static double seconds_since(Clock::time_point start);
  bool out_of_time() const { return seconds_since(start_) >= time_limit_; }

  Context& context_;
  double time_limit_;
  bool limited_;
  Clock::time_point start_ = Clock::now();
  std::atomic<bool> cut_short_ = false;
  std::atomic<bool> interrupted_ = false;

  std::int64_t level_ = 0;
  std::size_t tasks_ = 0;
  Clock::time_point level_start_ = start_;
  alignas(64) std::atomic<std::size_t> tasks_done_ = 0;  // Apart from what `expired` reads.
  std::mutex report_mutex_;
  Clock::time_point last_report_ = start_;
};

}  // namespace forestl::mining
