#pragma once

#include <cstddef>

#include "runtime/mining/problem.hpp"

namespace forestl::bench {

struct Unpruned {
  double candidates = 0;  ///< How many were scored.
  double seconds = 0;     ///< Of one core, for the highest level alone.
  double best_f_beta = 0;
};

/// The baseline of the search: scores every candidate with one or two operators, on one thread,
/// and neither prunes nor merges. It is otherwise as quick as we could make it: verdicts are
/// packed, intervals share their terms, and one kernel scores a formula against all control parts
/// at once, a part in each lane. It tries every `stride`th formula of the level below.
Unpruned search_unpruned(mining::Problem& problem, int operators, std::size_t stride = 1);

}  // namespace forestl::bench
