#include "tests/bench/monitor_workloads.hpp"

#include <fmt/format.h>

#include <array>
#include <random>
#include <string_view>

namespace forestl::bench {
namespace {

using Trace = Workload::Trace;

struct Pattern {
  const char* name;
  Trace trace;
  bool between;  ///< Whether it is only asked of the stretches from a q to an r.
  const char* formula;
};

// None is wrapped in `historically`, which would make nearly every verdict on a random trace false.
constexpr std::array<Pattern, 10> kPatterns{{
    {"absence_after", Trace::Absence, false, "once[0,{b}] q implies (not p) since q"},
    {"absence_before", Trace::Absence, false, "r implies historically[0,{b}] not p"},
    {"absence_between", Trace::Absence, true, "(not p) since[{a},{b}] q"},
    {"universality_after", Trace::Universality, false, "once[0,{b}] q implies p since q"},
    {"universality_before", Trace::Universality, false, "r implies historically[0,{b}] p"},
    {"universality_between", Trace::Universality, true, "p since[{a},{b}] q"},
    {"recurrence", Trace::Recurrence, false, "once[0,{b}] p"},
    {"recurrence_between", Trace::Recurrence, true, "once[0,{b}] (p or q) since q"},
    {"response", Trace::Response, false,
     "(s implies once[{a},{b}] p) and not ((not s) since[{b},inf] p)"},
    {"response_between", Trace::Response, true,
     "((s implies once[{a},{b}] p) and not ((not s) since[{b},inf] p)) since q"},
}};

std::int64_t lower_bound_for(std::int64_t bound) {
  return bound * 3 / 10;
}

/// The signals p, q, r and s of a trace that keeps to a pattern. Each episode has three times
/// `bound` steps, with a q after the first third and an r during the second.
class Episodes {
 public:
  Episodes(Trace trace, std::int64_t bound) : trace_(trace), bound_(bound) {}

  std::array<bool, 4> next(std::mt19937_64& random) {
    const auto gap = [&](std::int64_t least) {
      return least + static_cast<std::int64_t>(random() % static_cast<std::size_t>(bound_ - least));
    };
    const std::int64_t now = step_++;
    const std::int64_t phase = now % (3 * bound_);
    if (phase == 0) r_at_ = now + bound_ + gap(lower_bound_for(bound_));
    bool p = now == p_at_;
    if (p && trace_ == Trace::Response) s_at_ = now + gap(lower_bound_for(bound_));
    if (p) p_at_ = std::max(now, s_at_) + gap(1);
    if (trace_ == Trace::Absence || trace_ == Trace::Universality) {
      p = phase <= 2 * bound_ ? trace_ == Trace::Universality : random() % 2 == 0;
    }
    return {p, phase == bound_, now == r_at_, now == s_at_};
  }

 private:
  Trace trace_;
  std::int64_t bound_;
  std::int64_t step_ = 0;
  std::int64_t p_at_ = 0;
  std::int64_t r_at_ = -1;
  std::int64_t s_at_ = -1;
};

}  // namespace

std::vector<double> Workload::rows(std::span<const std::string> signals, std::size_t steps) const {
  std::mt19937_64 random(1);
  Episodes episodes(trace, bound);
  std::vector<double> samples;
  samples.reserve(steps * signals.size());
  for (std::size_t step = 0; step < steps; ++step) {
    const auto regular = trace == Trace::Random ? std::array<bool, 4>{} : episodes.next(random);
    for (const std::string& signal : signals) {
      if (trace != Trace::Random) {
        samples.push_back(regular.at(std::string_view("pqrs").find(signal)) ? 1 : 0);
      } else if (signal.starts_with('x')) {
        samples.push_back(static_cast<double>(random() % 2000) / 100);
      } else {
        samples.push_back(static_cast<double>(random() % 2));
      }
    }
  }
  return samples;
}

std::vector<Workload> patterns(std::int64_t bound, bool random) {
  std::vector<Workload> workloads;
  for (const Pattern& pattern : kPatterns) {
    const std::string body = fmt::format(fmt::runtime(pattern.formula), fmt::arg("b", bound),
                                         fmt::arg("a", lower_bound_for(bound)));
    workloads.push_back(
        {fmt::format("{}_{}_{}", pattern.name, bound, random ? "random" : "regular"),
         (pattern.between ? "r and not q and once q implies " : "") + body,
         random ? Trace::Random : pattern.trace, bound});
  }
  return workloads;
}

std::vector<Workload> monitor_workloads() {
  std::vector<Workload> workloads{
      {"numeric_cause", "historically[1,3] (u0 < 0.5) or (prev (u0 < 0.5) and prev (x3 > 10))"},
      {"numeric_windows", "once[2,8] (x1 > 15) and (x2 < 18 since[1,10] x3 > 16)"},
      {"numeric_since", "x1 > 0.1 since[300,1000] x2 > 19"},
      {"numeric_delay", "once[500,500] (x1 > 10)"}};
  for (const bool random : {false, true}) {
    for (const std::int64_t bound : {10, 100, 1000}) {
      const std::vector<Workload> more = patterns(bound, random);
      workloads.insert(workloads.end(), more.begin(), more.end());
    }
  }
  return workloads;
}

}  // namespace forestl::bench
