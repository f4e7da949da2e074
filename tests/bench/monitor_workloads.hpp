#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace forestl::bench {

/// A formula with a seeded trace.
struct Workload {
  enum class Trace : std::uint8_t {
    Random,   ///< Independent samples: 0 or 1 for p, q, r, s and u0, else uniform from 0 to 20.
    Absence,  ///< This and the rest keep to their pattern, so that every verdict is true.
    Universality,
    Recurrence,
    Response,
  };

  std::string name;
  std::string formula;
  Trace trace = Trace::Random;
  std::int64_t bound = 0;

  /// `steps` rows, end to end, with a sample of each of `signals`.
  std::vector<double> rows(std::span<const std::string> signals, std::size_t steps) const;
};

/// The absence, universality, recurrence and response patterns, on random or on regular traces.
std::vector<Workload> patterns(std::int64_t bound, bool random);

/// The patterns at bounds 10, 100 and 1000 on both kinds of trace, and formulas over numbers.
std::vector<Workload> monitor_workloads();

}  // namespace forestl::bench
