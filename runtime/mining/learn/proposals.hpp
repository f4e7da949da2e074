#pragma once

#include <span>
#include <vector>

#include "runtime/mining/learn/sample.hpp"
#include "runtime/mining/problem.hpp"

/// The features that the learner thinks of by itself. Each has a price, by how much it leaves to
/// choose. There are a few for each signal, and screen.hpp keeps the ones that look useful.
namespace forestl::mining::learn {

/// A feature that others are made from, with its value at each point of a sample.
struct Measured {
  Feature feature;
  std::vector<double> values;
};

/// The round widths next to `steps` that a moving mean or deviation may have.
std::vector<std::int64_t> widths_near(const Problem& problem, std::int64_t steps);

/// The difference, product or ratio of two features.
Feature combination(Problem& problem, ir::Op op, const Feature& x, const Feature& y);

class Proposer {
 public:
  Proposer(Problem& problem, const Sample& sample);

  /// Moving means and deviations of `x`, and its distance from slow baselines.
  std::vector<Feature> statistics(const Feature& x);
  /// Those of the difference, the product and the ratio that make sense for their values.
  std::vector<Feature> combinations(const Measured& x, const Measured& y);
  /// For each of `signals`, its residual from a line through the one that goes best with it at the
  /// wanted steps, and the moving size of that; nothing if none goes well with it.
  std::vector<std::vector<Feature>> residuals(std::span<const Measured> signals);
  /// The sums of two or more of `signals` that best tell the `points` apart.
  std::vector<Feature> weighted_sums(std::span<const Measured> signals,
                                     std::span<const std::uint32_t> points);

 private:
  /// `sum` plus `weight` times `x`, as one would write it.
  ir::NodeId plus(ir::NodeId sum, double weight, std::optional<ir::NodeId> x);

  Problem& problem_;
  ir::Graph& graph_;
  Vocabulary& vocabulary_;
  const Sample& sample_;
  std::vector<std::int64_t> widths_;
  std::vector<std::int64_t> baselines_;
};

}  // namespace forestl::mining::learn
