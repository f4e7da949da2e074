#pragma once

#include <atomic>
#include <compare>
#include <cstddef>
#include <mutex>
#include <set>
#include <vector>

#include "runtime/mining/exact/formula.hpp"
#include "runtime/mining/score.hpp"

namespace forestl::mining {

/// A cause as plain data. The order is total, so the best of a set is the same however it is split.
struct Candidate {
  Rank rank;
  std::size_t shape = 0;
  std::vector<Token> tokens;  ///< What fills each hole of the shape, one after the other.

  auto operator<=>(const Candidate&) const = default;
};

/// The best candidates so far, and with them the bound that all tasks of a search share.
class TopCandidates {
 public:
  TopCandidates(std::size_t count, double ceiling)
      : count_(count), bar_{ceiling, ir::kUnbounded, ir::kUnbounded} {}

  void offer(Candidate candidate);

  /// No candidate of a greater rank can become a top candidate. It only ever falls.
  Rank bar() const;
  /// Changes when `bar` does, and is cheap to ask.
  std::size_t version() const { return version_.load(std::memory_order_relaxed); }

  /// The best first.
  std::vector<Candidate> best() const;
  /// Infinite while there is no top candidate.
  double least_cost() const;

 private:
  std::size_t count_;
  std::atomic<std::size_t> version_ = 0;
  alignas(64) mutable std::mutex mutex_;  // Apart from the version, which all threads poll.
  Rank bar_;
  std::set<Candidate> best_;
};

}  // namespace forestl::mining
