#include "compiler/ir/suppose.hpp"

#include <gtest/gtest.h>

#include "compiler/ir/print.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::testing {
namespace {

TEST(Suppose, ChangesTheCurrentSampleAndNoOther) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    ir::Graph graph;
    Generator generate(seed);
    const ir::NodeId formula = generate.formula(graph, 3);
    const data::Dataset dataset = generate.dataset();
    const ir::NodeId supposed =
        ir::suppose(graph, formula,
                    {{graph.signal("p"), graph.number(1)}, {graph.signal("x"), graph.number(1)}});
    const std::vector<bool> verdicts = naive_verdicts(graph, supposed, dataset);
    for (const std::size_t row : {std::size_t{0}, generate.below(dataset.rows())}) {
      data::Dataset changed = dataset;
      for (data::Column& column : changed.columns) {
        if (column.signal.name == "p" || column.signal.name == "x") column.samples[row] = 1;
      }
      ASSERT_EQ(verdicts[row], naive_verdicts(graph, formula, changed)[row])
          << ir::print(graph, formula) << " at " << row;
    }
  }
}

}  // namespace
}  // namespace forestl::testing
