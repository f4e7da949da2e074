#pragma once

#include <unordered_map>
#include <vector>

#include "runtime/control/synthesis/trials.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::control {

/// What a controller would have allowed at each row of a dataset, without running it.
class Permissions {
 public:
  Permissions(Context& context, const Problem& problem, const data::Dataset& dataset);

  struct Estimate {
    double freedom = 0;
    std::int64_t dead_ends = 0;
  };

  data::Evaluator& evaluator() { return evaluator_; }

  /// For each control combination, the rows at which it meets none of `causes`.
  std::vector<data::Truth> allowed(const CauseList& causes);
  Estimate estimate(const CauseList& causes);
  /// The rows whose own controls meet `cause`, now or later.
  data::Truth meeting(ir::NodeId cause);

 private:
  const std::vector<data::Truth>& allowed_by(ir::NodeId cause);

  ir::Graph& graph_;
  const Problem& problem_;
  std::size_t rows_;
  std::size_t combinations_;
  data::Evaluator evaluator_;
  std::unordered_map<ir::NodeId, std::vector<data::Truth>> known_;
};

/// Holds where `controller` would allow the control combination `number`.
ir::NodeId allows(ir::Graph& graph, const ir::Controller& controller, std::int64_t number);

}  // namespace forestl::control
