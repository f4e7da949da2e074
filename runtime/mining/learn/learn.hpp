#pragma once

#include <vector>

#include "runtime/mining/learn/term_index.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

/// The learner for logs, where the exact search would take too long or learn the noise. It is rule
/// learning by sequential covering, with a beam search for each rule and histogram splits for each
/// term. From the inside out:
///
///     sample           the weighted steps on which candidates are compared
///     binned_feature   a feature of the vocabulary, cut into at most 64 levels
///     histograms       its levels under each window of window_grid; the best split of each
///     term_index       all of those, and the formula of a rule
///     rule_scorer      the F-score less chance, and the correlation that ranks half the beam
///     beam             grows one rule, and polishes it by local search
///     learn            sequential covering, with each rule revised beside the others
///     refit, prune     exact thresholds, and reduced-error pruning, on all steps
///     simplify         exchanges a term for a plainer one that does about as well
///     screen           the few derived features of proposals that may better some rules
///     validate         a holdout picks horizon, features and penalty; overfitting warns
///     columns          counters, and second labels
///
/// beam_finder puts the beam alone under Algorithm 1. tuning.hpp has the values that steer it all.
namespace forestl::mining::learn {

/// The set of conjunctions with the best score on the problem's target, net of the penalties of
/// their terms. Unlike Algorithm 1 it takes causes back: each is revised in the light of the later
/// ones. `width` is that of the beam.
std::vector<ir::Clause> learn_rules(Problem& problem, SearchControl& control, const Scope& scope,
                                    std::size_t width);

}  // namespace forestl::mining::learn
