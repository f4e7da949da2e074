#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "compiler/ir/cause.hpp"
#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/mining/score.hpp"
#include "runtime/mining/vocabulary/vocabulary.hpp"

namespace forestl::mining {

/// What one call of `mine` is asked, with what all its parts derive from that. For the main thread.
struct Problem {
  /// Throws `Error` for settings that make no sense, or none on this dataset.
  Problem(Context& run, const data::Dataset& rows, ir::NodeId unwanted,
          const ir::SearchSettings& asked);

  bool has_beam() const { return settings.beam != ir::kUnbounded && settings.templates.empty(); }
  bool is_learned() const { return has_beam() && settings.validation > 0; }
  /// That of each `ir::Clause` with a guard.
  std::int64_t lag() const { return settings.ahead ? 0 : 1; }

  /// The instance of a template is all guard, as its author fixed its shape and its constants.
  ir::Clause take_apart(ir::NodeId cause) const;
  /// Where some clause holds, leaving out number `except`.
  data::Truth covered_by(std::span<const ir::Clause> clauses,
                         std::optional<std::size_t> except = {});

  Context& context;
  const data::Dataset& dataset;
  ir::NodeId label;
  const ir::SearchSettings& settings;
  Target target;
  data::Evaluator evaluator;
  Vocabulary vocabulary;
};

/// Throws `Error` unless F-scores can be computed with `beta`.
void check_beta(double beta);

/// Of the ascending `times`, which must have one.
std::int64_t largest_finite(const std::vector<std::int64_t>& times);

/// Set if the scored steps are not of two kinds, so that no formula can tell them apart.
std::optional<std::string> why_nothing_to_find(const Target& target);

}  // namespace forestl::mining
