#pragma once

#include <cstdint>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::testing {

/// A formula of the search's grammar, known by what the search judges it on.
struct NaiveFormula {
  std::vector<char> holds;
  std::int64_t operators = 0;
  std::int64_t length = 0;
  bool reads_label_now = false;
};

/// Every formula over `atoms` with at most `operators` operators, straight from the definitions:
/// none is merged, none is pruned.
std::vector<NaiveFormula> naive_formulas(std::vector<NaiveFormula> atoms,
                                         const data::Dataset& dataset,
                                         const std::vector<std::int64_t>& times, int operators);

/// The outcome of adding one cause.
struct NaiveChoice {
  double f_beta = 0;
  std::int64_t operators = 0;
  std::int64_t length = 0;
};

/// A cause `guard and once[lag,lag] formula`, scored where `scored` holds.
struct NaiveRound {
  std::vector<bool> label;
  std::vector<bool> scored;
  std::vector<bool> covered;
  double beta = 1;
  std::size_t lag = 0;
  std::vector<NaiveFormula> guards;  ///< They fail in the first `lag` steps of a trace.
};

/// The best score, and among the causes that have it the fewest operators, then the least length.
NaiveChoice naive_best(const NaiveRound& round, const std::vector<NaiveFormula>& formulas);

}  // namespace forestl::testing
