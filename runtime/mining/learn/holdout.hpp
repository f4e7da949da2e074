#pragma once

#include <cstdint>
#include <optional>

#include "runtime/mining/target.hpp"

namespace forestl::mining::learn {

struct Holdout {
  Target training;
  Target held_back;
};

/// Holds back the last `share` of the scored steps: whole traces where their borders allow it, and
/// never part of an event. Where that would leave either side with too few of the events, it holds
/// back that share of the events, and where the traces are sorted by their label, that share of
/// each kind. Empty if no cut leaves both kinds of step on both sides.
std::optional<Holdout> hold_back(const data::Dataset& dataset, const Target& target, double share);

/// Holds back `share` of each part of the log, so that a season or a kind of fault is on both
/// sides. Where the events are few and long, the parts are those and the stretches between them.
/// Empty if the log cannot be divided so.
std::optional<Holdout> hold_back_throughout(const data::Dataset& dataset, const Target& target,
                                            double share);

/// How many independent looks at the label the target gives: its runs of positive steps, and where
/// those are few and long, a little more.
std::int64_t count_evidence(const data::Dataset& dataset, const Target& target);

}  // namespace forestl::mining::learn
