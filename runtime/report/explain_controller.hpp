#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::report {

/// What a controller could choose at one step of a recorded trace.
struct Choices {
  std::size_t trace = 0;
  std::int64_t step = 0;
  /// For each of `Controller::combinations`, the guards that forbid it.
  std::vector<std::vector<std::size_t>> forbidden_by;

  std::int64_t allowed() const;
};

Choices explain(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
                std::int64_t step, std::int64_t trace = 0);

/// `u0 = 1, move = "N"`.
std::string describe_combination(const ir::Controller& controller, std::int64_t number);

/// A line for each combination, or for the first of very many, then the causes that they name.
std::string describe(const ir::Graph& graph, const ir::Controller& controller,
                     const Choices& choices, bool utf8);

}  // namespace forestl::report
