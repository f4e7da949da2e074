#pragma once

#include <cstdint>
#include <optional>

#include "runtime/mining/score.hpp"

namespace forestl::mining::learn {

struct Holdout {
  Target training;
  Target held_back;
};

/// Holds back the last `share` of the scored steps: whole traces where their borders allow it, and
/// never part of an event. Where that would leave either side with too few of the events, it holds
/// back that share of the events. Empty if no cut leaves both kinds of step on both sides.
std::optional<Holdout> hold_back(const data::Dataset& dataset, const Target& target, double share);

/// An event is a run of positive steps.
std::int64_t count_events(const Target& target);

}  // namespace forestl::mining::learn
