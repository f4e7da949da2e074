#pragma once

#include <functional>

#include "runtime/mining/mine.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

/// Both hold back the problem's later steps from a trial run, warn if the trial does not carry over
/// to them, and give causes that are fitted to all steps.
namespace forestl::mining::learn {

/// `search` mines the problem's target. Of its causes, each term that does not help on the
/// held-back steps is dropped.
Causes validate(Problem& problem, const std::function<Causes()>& search);

/// The held-back steps decide how far back causes may look, whether they may use derived features,
/// and what a term must gain. The search then runs again on all steps: events are scarce, and it
/// does far better with all of them.
Causes learn_and_validate(Problem& problem, SearchControl& control);

}  // namespace forestl::mining::learn
