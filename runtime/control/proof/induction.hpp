#pragma once

#include <optional>
#include <vector>

#include "runtime/control/proof/unrolling.hpp"

namespace forestl::control::proof {

/// Numbers of a problem's candidate invariants.
using Candidates = std::vector<std::size_t>;

/// The step case of k-induction, for a k that grows from 1.
class Induction {
 public:
  Induction(Problem& problem, Budget& budget);

  std::int64_t k() const { return std::ssize(unrolling_.frames()) - 1; }
  double spent() { return unrolling_.solver().spent(); }
  void deepen();

  /// The largest subset of `candidates` which makes the loop inductive (Houdini): if they hold for
  /// k steps after step 0 with no violation or fault, the same is true of the next step. The base
  /// case is therefore the steps 0 to k.
  std::optional<Candidates> strengthen(Candidates candidates);

 private:
  Unrolling unrolling_;
  /// For each candidate, a variable which makes it hold at each step but the last.
  std::vector<z3::expr> switches_;
};

}  // namespace forestl::control::proof
