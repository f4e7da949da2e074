#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/mining/events.hpp"

namespace forestl::mining {

/// The scores of a trial run, whose causes were searched for without the held-back steps.
struct Validation {
  Scorecard training;
  Scorecard held_back;
};

struct Causes {
  std::vector<Cause> causes;
  ir::NodeId formula{};  ///< Their `or`.
  Scorecard score;
  Scoring scoring;
  bool exhaustive = true;
  std::string stopped;                   ///< Why the search ended, as a phrase.
  std::optional<Validation> validation;  ///< If steps were held back.
  std::vector<std::string> warnings;     ///< Reasons to doubt that the causes hold on other data.
};

/// Mines by the method that `settings` ask for:
///
///     neither `beam` nor `validation`   Algorithm 1 (cover.hpp) on the exact search (exact/)
///     `beam`                            Algorithm 1 on a beam (learn/beam_finder.hpp)
///     `validation`                      the exact search, pruned on held-back steps
///     both                              the learner (learn/learn.hpp)
///
/// `templates` rule out a beam. `ir::for_each_setting` says which method reads which setting.
Causes mine(Context& context, const data::Dataset& dataset, ir::NodeId label,
            const ir::SearchSettings& settings);

}  // namespace forestl::mining
