#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/mining/score.hpp"

namespace forestl::mining {

struct Cause {
  ir::NodeId formula{};
  std::int64_t tp = 0;  ///< Of this cause by itself.
  std::int64_t fp = 0;
  double gain = 0;                  ///< What it added to the F-score of the causes before it.
  std::vector<Cause> alternatives;  ///< The next best in its place, if the settings ask for them.
};

/// The scores of a trial run, whose causes were searched for without the held-back steps.
struct Validation {
  Score training;
  Score held_back;
};

struct Causes {
  std::vector<Cause> causes;
  ir::NodeId formula{};  ///< Their `or`.
  Score score;
  std::int64_t warmup = 0;
  bool exhaustive = true;
  std::string stopped;                   ///< Why the search ended, as a phrase.
  std::optional<Validation> validation;  ///< If steps were held back.
  std::vector<std::string> warnings;     ///< Reasons to doubt that the causes hold on other data.
};

/// Algorithm 1: adds the cause that raises the F-score most, until none raises it enough.
Causes mine(Context& context, const data::Dataset& dataset, ir::NodeId label,
            const ir::SearchSettings& settings);

}  // namespace forestl::mining
