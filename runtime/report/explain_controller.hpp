#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::report {

/// What a controller could choose at one step of a recorded trace.
struct Choices {
  /// Values for some controls, whatever the others are.
  struct Choice {
    std::vector<std::size_t> controls;
    std::int64_t number = 0;                ///< Of their combination; the last changes fastest.
    std::vector<std::size_t> forbidden_by;  ///< Guards.
  };

  std::size_t trace = 0;
  std::int64_t step = 0;
  /// Each combination of a controller that `is_numbered`. For any other, the values that each cause
  /// forbids to the controls that it reads.
  std::vector<Choice> list;
  std::optional<std::int64_t> allowed;  ///< If the controller `is_numbered`.
  double freedom = 0;
  std::optional<double> freedom_per_control;  ///< Empty if `freedom` is too small for a double.
  bool is_dead_end = false;
};

Choices explain(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
                std::int64_t step, std::int64_t trace = 0);

/// `u0 = 1, move = "N"`.
std::string describe(const ir::Controller& controller, const Choices::Choice& choice);

/// A line for each choice, or for the first of very many, then the causes that they name.
std::string describe(const ir::Graph& graph, const ir::Controller& controller,
                     const Choices& choices, bool utf8);

}  // namespace forestl::report
