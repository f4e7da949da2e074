#pragma once

#include <memory>

#include "runtime/mining/finder.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

/// The exact search: bottom-up enumeration with observational equivalence, under branch and bound.
///
///     bit_layout, atom_verdicts   verdicts as packed vectors, and the kernels over them
///     generator, pool, space      formulas by their number of operators, one for each vector
///     goal                        a shape, as the steps at which its hole should hold, and not
///     join, since_terms           the top operator, most of whose results are never computed
///     envelope                    one bound for a group of like operands
///     scan                        shapes that a join cannot serve, tried one by one
///     pruning_bound               the errors that could still reach top_candidates
///     tasks, search_state, size   the work of a level, cut to fit the threads and the memory
///     ranks, messages             the same tasks on other machines
///
/// It has no tuning values: its constants change the time that it takes, never what it finds.
namespace forestl::mining {

/// Finds the causes that a grid search over the problem's shapes and the whole grammar on its atoms
/// would, for any number of threads and any memory budget.
std::unique_ptr<Finder> make_exact_finder(Problem& problem, SearchControl& control);

}  // namespace forestl::mining
