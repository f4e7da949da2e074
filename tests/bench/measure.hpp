#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <ctime>
#include <fstream>
#include <string>
#include <type_traits>
#include <utility>

#include "runtime/parallel.hpp"

namespace forestl::bench {

/// Google Benchmark has moved this class out of its namespace `internal`.
using Family = std::remove_pointer_t<decltype(benchmark::RegisterBenchmark(
    "", std::declval<void (*)(benchmark::State&)>()))>;

/// Of all threads together, so that other work on the machine hardly disturbs it.
template <class Work>
double cpu_seconds_of(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

template <class Work>
double wall_seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Runs a long benchmark once each on 1, 2, 4, ... threads.
inline void by_threads(Family* family) {
  family->ArgName("threads")->Iterations(1)->MeasureProcessCPUTime()->UseRealTime();
  family->Unit(benchmark::kMillisecond);
  for (int threads = 1; threads <= available_threads(); threads *= 2) family->Arg(threads);
}

/// For `by_threads`; `one_thread` carries the first run's time to the others.
inline void report_threads(benchmark::State& state, double seconds, double& one_thread) {
  if (state.range(0) == 1) one_thread = seconds;
  if (one_thread > 0) state.counters["x_one_thread"] = one_thread / seconds;
}

/// The most memory that the process has held since this was made. Linux only; elsewhere 0.
class PeakMemory {
 public:
  PeakMemory() { std::ofstream("/proc/self/clear_refs") << "5"; }

  static double mebibytes() {
    std::ifstream status("/proc/self/status");
    double kibibytes = 0;
    for (std::string word; status >> word;) {
      if (word == "VmHWM:") status >> kibibytes;
    }
    return kibibytes / 1024;
  }
};

}  // namespace forestl::bench
