#pragma once

#include <span>
#include <vector>

#include "runtime/mining/learn/term_index.hpp"

namespace forestl::mining::learn {

/// The derived features that are worth a search: those that `earlier` use, and the proposals that
/// would do best as a rule of their own, as a further term of one of those, or in place of a term.
///
/// Each is tried on a small sample with a few windows. Pairs are made only with the few signals
/// that look most useful, so the cost is near linear in the columns.
std::vector<Feature> screen_features(Problem& problem, SearchControl& control, const Scope& scope,
                                     std::span<const ir::Clause> earlier);

/// The derived features that `clauses` compare, each once.
std::vector<Feature> proposed_in(const Vocabulary& vocabulary, std::span<const ir::Clause> clauses);

}  // namespace forestl::mining::learn
