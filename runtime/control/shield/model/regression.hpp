#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace forestl::control {

/// Something that a polynomial may read, with a sample for each row.
struct Regressor {
  std::vector<double> samples;
  bool is_indicator = false;  ///< Then it equals its own square.
  bool is_past = false;       ///< Then it is tried in a product only with a term that is chosen.
};

struct Polynomial {
  struct Term {
    std::vector<std::size_t> factors;  ///< Numbers of regressors, ascending; none for the constant.
    double coefficient = 0;
  };

  std::vector<Term> terms;
  double error = 0;  ///< The mean square, on rows that were held back.
};

/// Least squares with a few terms of up to three factors. They are added greedily, and then dropped
/// unless they also help on every third row, which is held back. `target` is not empty.
Polynomial fit_polynomial(std::span<const Regressor> regressors, std::span<const double> target);

}  // namespace forestl::control
