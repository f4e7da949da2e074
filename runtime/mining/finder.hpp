#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "runtime/data/truth.hpp"
#include "runtime/mining/score.hpp"

namespace forestl::mining {

/// One step of the greedy cover: which cause should come next?
struct Request {
  const data::Truth& covered;  ///< Where the causes so far hold.
  Score score;                 ///< Theirs.
  double ceiling = 0;          ///< The highest `cost` of them and the new cause that is of use.
  std::int64_t lowest = 0;     ///< Causes with fewer operators are known to be of no use.
  std::int64_t highest = 0;
  std::size_t count = 1;
};

struct Found {
  std::vector<ir::NodeId> causes;  ///< The best first; at most `count`.
  bool deeper_may_help = true;     ///< False if no more operators could reach the ceiling.
};

/// A way to search for the next cause. If the `SearchControl` expires, it gives the best so far.
class Finder {
 public:
  virtual ~Finder() = default;
  virtual Found find(const Request& request) = 0;
};

}  // namespace forestl::mining
