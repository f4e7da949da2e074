#include "runtime/mining/exact/leaders.hpp"

#include <algorithm>

namespace forestl::mining {

void Leaders::offer(Candidate candidate) {
  const std::scoped_lock lock(mutex_);
  if (candidate.rank > bar_) return;
  const auto place = std::lower_bound(best_.begin(), best_.end(), candidate);
  if (place != best_.end() && *place == candidate) return;
  best_.insert(place, std::move(candidate));
  if (best_.size() > count_) best_.pop_back();
  if (best_.size() == count_ && best_.back().rank < bar_) {
    bar_ = best_.back().rank;
    ++version_;
  }
}

Rank Leaders::bar() const {
  const std::scoped_lock lock(mutex_);
  return bar_;
}

std::vector<Candidate> Leaders::best() const {
  const std::scoped_lock lock(mutex_);
  return best_;
}

double Leaders::least_cost() const {
  const std::scoped_lock lock(mutex_);
  return best_.empty() ? ir::kInfinity : best_.front().rank.cost;
}

}  // namespace forestl::mining
