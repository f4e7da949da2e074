#include "runtime/mining/exact/atom_verdicts.hpp"

#include <algorithm>

#include "compiler/engine/block.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// The rows of these words of a column stay in the cache while all its atoms read them.
constexpr std::size_t kWordsAtOnce = 512;

}  // namespace

Vectors atom_verdicts(Problem& problem, const BitLayout& layout, std::span<const Atom> atoms) {
  Vectors truths = layout.vectors(atoms.size());
  const auto node = [&](std::size_t i) -> const ir::Node& {
    return problem.context.graph[atoms[i].formula];
  };
  const auto constant = [&](std::size_t i) -> const ir::Node& {
    return problem.context.graph[node(i).inputs[1]];
  };
  const auto is_cut = [&](std::size_t i) {
    return ir::is_comparison(node(i).op) &&
           (constant(i).op == ir::Op::Number || constant(i).op == ir::Op::Text);
  };
  const std::size_t pieces = (layout.words + kWordsAtOnce - 1) / kWordsAtOnce;
  for (std::size_t begin = 0, end = 1; begin < atoms.size(); begin = end++) {
    if (!is_cut(begin)) {
      std::copy_n(problem.evaluator.verdicts(atoms[begin].formula).words(), layout.words,
                  truths[begin]);
      continue;
    }
    const ir::NodeId feature = node(begin).inputs[0];
    while (end < atoms.size() && is_cut(end) && node(end).inputs[0] == feature) ++end;
    std::vector<double> storage;
    const double* samples = problem.evaluator.values(feature, storage).data();
    parallel_for(problem.context.threads, pieces, [&](std::size_t piece, int) {
      const std::size_t first = piece * kWordsAtOnce;
      const std::size_t words = std::min(kWordsAtOnce, layout.words - first);
      engine::BlockOperators operators(layout.engine, {layout.continues() + first, words},
                                       std::min(64 * words, layout.rows - 64 * first));
      for (std::size_t i = begin; i < end; ++i) {
        operators.compare(node(i).op, {samples + 64 * first}, {.constant = constant(i).number},
                          truths[i] + first);
      }
    });
  }
  return truths;
}

}  // namespace forestl::mining
