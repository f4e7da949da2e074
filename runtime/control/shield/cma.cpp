#include "runtime/control/shield/cma.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace forestl::control {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::size_t kBestKept = 3;
/// Past this, a flat stretch has let the steps drift, and further would only leave the sample.
constexpr double kLargestStep = 6;

std::vector<double> plain(const VectorXd& vector) {
  return {vector.begin(), vector.end()};
}

}  // namespace

/// The rates of learning are the usual ones, but the covariance learns twice as fast: there are few
/// generations.
Vectors evolve(std::size_t dimensions, std::size_t population, std::size_t generations,
               Random& random, const std::function<std::vector<double>(const Vectors&)>& merits) {
  const auto size = static_cast<Eigen::Index>(dimensions);
  const auto n = static_cast<double>(dimensions);
  VectorXd weights(population / 2);
  for (Eigen::Index i = 0; i < weights.size(); ++i) {
    weights[i] = std::log((static_cast<double>(weights.size()) + 0.5) / static_cast<double>(i + 1));
  }
  weights /= weights.sum();
  const double parents = 1 / weights.squaredNorm();
  const double step_rate = (parents + 2) / (n + parents + 5);
  const double path_rate = (4 + parents / n) / (n + 4 + 2 * parents / n);
  const double rank_one = 2 / ((n + 1.3) * (n + 1.3) + parents);
  const double rank_many =
      std::min(0.5, 4 * (parents - 2 + 1 / parents) / ((n + 2) * (n + 2) + parents));
  const double usual_length = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));

  VectorXd mean = VectorXd::Zero(size);
  VectorXd step_path = mean;
  VectorXd path = mean;
  MatrixXd covariance = MatrixXd::Identity(size, size);
  double step = 1;
  Vectors best;
  for (std::size_t generation = 0; generation < generations; ++generation) {
    const MatrixXd root = covariance.llt().matrixL();
    std::vector<VectorXd> draws(population, VectorXd(size));
    Vectors candidates;
    for (VectorXd& draw : draws) {
      for (double& number : draw) number = random.normal();
      candidates.push_back(plain(mean + step * root.lazyProduct(draw)));
    }
    const std::vector<double> merit = merits(candidates);
    std::vector<std::size_t> order(population);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return merit[i]; });

    VectorXd chosen = VectorXd::Zero(size);
    covariance *= 1 - rank_one - rank_many;
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      const VectorXd offset = root.lazyProduct(draws[order[i]]);
      chosen += weights[i] * draws[order[i]];
      covariance += rank_many * weights[i] * offset.lazyProduct(offset.transpose());
    }
    const VectorXd move = root.lazyProduct(chosen);
    mean += step * move;
    path = (1 - path_rate) * path + std::sqrt(path_rate * (2 - path_rate) * parents) * move;
    covariance += rank_one * path.lazyProduct(path.transpose());
    step_path =
        (1 - step_rate) * step_path + std::sqrt(step_rate * (2 - step_rate) * parents) * chosen;
    step *= std::exp(step_rate / (1 + step_rate) * (step_path.norm() / usual_length - 1));
    step = std::min(step, kLargestStep);

    best = {plain(mean)};
    for (std::size_t i = 0; i < kBestKept; ++i) best.push_back(candidates[order[i]]);
  }
  return best;
}

}  // namespace forestl::control
