#include "runtime/control/shield/model/regression.hpp"

#include <Eigen/Core>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "grammar/assert.hpp"

namespace forestl::control {
namespace {

using Factors = std::vector<std::size_t>;
using Rows = std::vector<std::size_t>;

constexpr std::size_t kMostFactors = 3;
constexpr std::size_t kMostTried = 14;
constexpr std::size_t kMostKept = 10;
/// Products of a degree are all tried from the start if they are no more than this.
constexpr std::size_t kMostProducts = 150;
constexpr std::size_t kMostCandidates = 600;
/// The share of the squared error that a term must remove.
constexpr double kLeastGain = 0.003;
/// The share of the target's mean square that is not worth a term.
constexpr double kTolerance = 1e-10;
/// A further factor must do this much better, since it extrapolates worse.
constexpr double kFactorDiscount = 0.8;
/// Of a unit column: with less left beside the chosen terms, it is a combination of them.
constexpr double kLeastSquaredNorm = 1e-14;

class Stepwise {
 public:
  Stepwise(std::span<const Regressor> regressors, std::span<const double> target)
      : regressors_(regressors), target_(target) {
    for (std::size_t row = 0; row < target.size(); ++row) {
      all_.push_back(row);
      (row % 3 == 2 ? held_back_ : training_).push_back(row);
      tolerance_ += kTolerance * target[row] * target[row] / static_cast<double>(target.size());
    }
    if (held_back_.empty()) held_back_ = training_;
  }

  Polynomial run() {
    add_terms();
    Polynomial polynomial{.error = drop_terms()};
    const Eigen::VectorXd coefficients = solve(chosen_, all_);
    for (Eigen::Index i = 0; const Factors& factors : chosen_) {
      polynomial.terms.push_back({factors, coefficients[i++]});
    }
    return polynomial;
  }

 private:
  struct Candidate {
    Factors factors;
    Eigen::VectorXd rest;  ///< The part of its unit column that is orthogonal to the chosen ones.
  };

  static Eigen::VectorXd gathered(std::span<const double> samples, const Rows& rows) {
    Eigen::VectorXd values(rows.size());
    std::ranges::transform(rows, values.data(), [&](std::size_t row) { return samples[row]; });
    return values;
  }

  Eigen::VectorXd column(const Factors& factors, const Rows& rows) const {
    Eigen::VectorXd values = Eigen::VectorXd::Ones(std::ssize(rows));
    for (const std::size_t factor : factors) {
      values.array() *= gathered(regressors_[factor].samples, rows).array();
    }
    return values;
  }

  /// The products of `factors` and one more regressor.
  std::vector<Factors> extensions(const Factors& factors, bool with_past) const {
    std::vector<Factors> longer;
    for (std::size_t i = 0; i < regressors_.size() && factors.size() < kMostFactors; ++i) {
      if (regressors_[i].is_past && !with_past) continue;
      if (regressors_[i].is_indicator && std::ranges::count(factors, i) > 0) continue;
      Factors& product = longer.emplace_back(factors);
      product.insert(std::ranges::upper_bound(product, i), i);
    }
    return longer;
  }

  void offer(const Factors& factors) {
    const bool has_room = factors.size() < 2 || candidates_.size() < kMostCandidates;
    if (!has_room || !offered_.insert(factors).second) return;
    Eigen::VectorXd rest = column(factors, training_).normalized();
    if (!rest.allFinite()) return;
    for (const Eigen::VectorXd& unit : basis_) rest -= unit.dot(rest) * unit;
    candidates_.push_back({factors, std::move(rest)});
  }

  void offer_products() {
    for (const Factors& single : extensions({}, true)) offer(single);
    std::set<Factors> products{{}};
    while (!products.empty() && products.size() <= kMostProducts) {
      std::set<Factors> longer;
      for (const Factors& factors : products) {
        offer(factors);
        for (Factors& product : extensions(factors, false)) longer.insert(std::move(product));
      }
      products = std::move(longer);
    }
  }

  void choose(Candidate& candidate, Eigen::VectorXd& residual) {
    chosen_.push_back(candidate.factors);
    const Eigen::VectorXd& unit = basis_.emplace_back(candidate.rest.normalized());
    residual -= unit.dot(residual) * unit;
    for (Candidate& other : candidates_) other.rest -= unit.dot(other.rest) * unit;
    for (const Factors& product : extensions(chosen_.back(), false)) offer(product);
  }

  /// Orthogonal least squares.
  void add_terms() {
    Eigen::VectorXd residual = gathered(target_, training_);
    offer({});
    offer_products();
    choose(candidates_.front(), residual);
    const double small = tolerance_ * static_cast<double>(training_.size());
    while (chosen_.size() < kMostTried && residual.squaredNorm() > small) {
      Candidate* best = nullptr;
      double best_gain = kLeastGain * residual.squaredNorm();
      for (Candidate& candidate : candidates_) {
        const double norm = candidate.rest.squaredNorm();
        if (norm < kLeastSquaredNorm) continue;
        const double gain = std::pow(candidate.rest.dot(residual), 2) / norm *
                            std::pow(kFactorDiscount, candidate.factors.size() - 1);
        if (!(gain > best_gain)) continue;
        best = &candidate;
        best_gain = gain;
      }
      if (best == nullptr) return;
      choose(*best, residual);
    }
  }

  /// Drops the least useful term while the held-back rows allow it. Gives the error that is left.
  double drop_terms() {
    double error = held_back_error(chosen_);
    while (!chosen_.empty()) {
      std::optional<std::vector<Factors>> best;
      double least = 0;
      for (std::size_t i = chosen_.size(); i-- > 0;) {
        std::vector<Factors> fewer = chosen_;
        fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
        const double own = held_back_error(fewer);
        if (best && own >= least) continue;
        best = std::move(fewer);
        least = own;
      }
      if (chosen_.size() <= kMostKept && least > std::max(error * (1 + kLeastGain), tolerance_))
        break;
      chosen_ = std::move(*best);
      error = least;
    }
    return error;
  }

  double held_back_error(const std::vector<Factors>& terms) const {
    const Eigen::VectorXd coefficients = solve(terms, training_);
    Eigen::VectorXd residual = gathered(target_, held_back_);
    for (Eigen::Index i = 0; const Factors& factors : terms) {
      residual -= coefficients[i++] * column(factors, held_back_);
    }
    return residual.squaredNorm() / static_cast<double>(held_back_.size());
  }

  /// Columns are scaled to unit length, so that no choice of units makes one look dependent.
  Eigen::VectorXd solve(const std::vector<Factors>& terms, const Rows& rows) const {
    if (terms.empty()) return {};
    Eigen::MatrixXd columns(rows.size(), terms.size());
    for (Eigen::Index i = 0; const Factors& factors : terms)
      columns.col(i++) = column(factors, rows);
    const Eigen::VectorXd scales = columns.colwise().norm().cwiseInverse();
    columns = columns * scales.asDiagonal();
    return columns.colPivHouseholderQr().solve(gathered(target_, rows)).cwiseProduct(scales);
  }

  std::span<const Regressor> regressors_;
  std::span<const double> target_;
  Rows all_;
  Rows training_;
  Rows held_back_;
  double tolerance_ = 0;
  std::set<Factors> offered_;
  std::vector<Candidate> candidates_;
  std::vector<Factors> chosen_;
  std::vector<Eigen::VectorXd> basis_;  ///< Orthonormal, and spans the chosen columns.
};

}  // namespace

Polynomial fit_polynomial(std::span<const Regressor> regressors, std::span<const double> target) {
  FORESTL_ASSERT(!target.empty());
  return Stepwise(regressors, target).run();
}

}  // namespace forestl::control
