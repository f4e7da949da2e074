#include "runtime/mining/exact/atom_verdicts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/engine/block.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// The rows of these words of a column stay in the cache while all its atoms read them.
constexpr std::size_t kWordsAtOnce = 512;

void check_fit(const Problem& problem, std::size_t atoms, std::size_t bytes) {
  constexpr std::size_t kMebibyte = std::size_t{1} << 20U;
  const data::Dataset& dataset = problem.dataset;
  const std::size_t data_bytes = dataset.rows() * dataset.columns.size() * sizeof(double);
  if (bytes <= std::max({problem.context.memory_budget, data_bytes, kMebibyte})) return;
  throw Error(fmt::format("the {} comparisons that the search starts from need {} MiB, which is "
                          "past the memory budget",
                          atoms, bytes / kMebibyte),
              "give signals smaller domains, list some under `ignore`, or raise the budget");
}

}  // namespace

Vectors atom_verdicts(const Problem& problem, const Frame& frame, std::span<const Atom> atoms) {
  check_fit(problem, atoms.size(), atoms.size() * frame.bytes());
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
