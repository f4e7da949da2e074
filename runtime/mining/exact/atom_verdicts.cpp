#include "runtime/mining/exact/atom_verdicts.hpp"

#include <algorithm>

#include "compiler/engine/block.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// The rows of these words of a column stay in the cache while all its atoms read them.
constexpr std::size_t kWordsAtOnce = 512;

}  // namespace

Vectors atom_verdicts(const Problem& problem, const Frame& frame, std::span<const Atom> atoms) {
  Vectors truths = frame.vectors(atoms.size());
  const ir::Graph& graph = problem.context.graph;
  const std::size_t pieces = (frame.words + kWordsAtOnce - 1) / kWordsAtOnce;
  parallel_for(problem.context.threads, pieces, [&](std::size_t piece, int) {
    const std::size_t first = piece * kWordsAtOnce;
    const std::size_t words = std::min(kWordsAtOnce, frame.words - first);
    engine::BlockOperators operators(frame.engine, {frame.continues() + first, words},
                                     std::min(64 * words, frame.rows - 64 * first));
    for (std::size_t i = 0; i < atoms.size(); ++i) {
      Word* const out = truths[i] + first;
      if (atoms[i].column == nullptr) {
        std::copy_n(frame.all() + first, words, out);
        continue;
      }
      const ir::Node& comparison = graph[atoms[i].formula];
      operators.compare(comparison.op, {atoms[i].column->samples.data() + 64 * first},
                        {.constant = graph[comparison.inputs[1]].number}, out);
    }
  });
  return truths;
}

}  // namespace forestl::mining
