#pragma once

#include <vector>

#include "runtime/mining/problem.hpp"

namespace forestl::mining {

/// A formula with no operator.
struct Atom {
  ir::NodeId formula{};
  const data::Column* column = nullptr;  ///< What it compares with a constant, unless it is `true`.
  bool reads_label = false;  ///< Whether its signal is one of those that the label reads.
};

/// The columns of the domains, but for any that equals the label.
std::vector<const data::Column*> explaining_columns(Problem& problem);

/// `true`, then the comparisons of each column with its constants. Earlier atoms win ties.
std::vector<Atom> make_atoms(Problem& problem);

}  // namespace forestl::mining
