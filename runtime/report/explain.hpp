#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/report/steps.hpp"

namespace forestl::report {

/// Why a formula has its verdict at one step.
struct Explanation {
  /// A subformula that has `verdict` at all of `steps`, or a value that is read at them.
  struct Finding {
    ir::NodeId node{};
    bool verdict = false;
    Steps steps;
    Steps empty_window;                ///< Those of `steps` at which its window has no step.
    std::vector<std::size_t> reasons;  ///< Among `findings`; several may share one.
  };

  struct Citation {
    std::string signal;
    Steps steps;
  };

  std::size_t trace = 0;
  std::int64_t step = 0;
  bool verdict = false;
  bool vacuous = false;           ///< There is no way to show the verdict without an empty window.
  std::vector<Finding> findings;  ///< The first is the formula itself.
  std::vector<Citation> samples;  ///< Whatever all other samples were, the verdict would stand.
};

/// Takes time and memory in proportion to the distinct subformulas and the steps that they read.
Explanation explain(Context& context, const data::Dataset& dataset, ir::NodeId formula,
                    std::int64_t step, std::int64_t trace = 0);

/// The findings as a tree, then the samples. Of a very large tree, the top.
std::string describe(const ir::Graph& graph, const data::Dataset& dataset,
                     const Explanation& explanation, bool utf8);

}  // namespace forestl::report
