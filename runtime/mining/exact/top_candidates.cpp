#include "runtime/mining/exact/top_candidates.hpp"

#include <iterator>

namespace forestl::mining {

void TopCandidates::offer(Candidate candidate) {
  const std::scoped_lock lock(mutex_);
  if (candidate.rank > bar_) return;
  best_.insert(std::move(candidate));
  if (best_.size() > count_) best_.erase(std::prev(best_.end()));
  if (best_.size() == count_ && best_.rbegin()->rank < bar_) {
    bar_ = best_.rbegin()->rank;
    ++version_;
  }
}

Rank TopCandidates::bar() const {
  const std::scoped_lock lock(mutex_);
  return bar_;
}

std::vector<Candidate> TopCandidates::best() const {
  const std::scoped_lock lock(mutex_);
  return {best_.begin(), best_.end()};
}

double TopCandidates::least_cost() const {
  const std::scoped_lock lock(mutex_);
  return best_.empty() ? ir::kInfinity : best_.begin()->rank.cost;
}

}  // namespace forestl::mining
