#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

/// Equations in `x`, and the value that it has after two seconds.
struct Problem {
  std::string equations;
  double exact;
};

class Derivatives : public OnBothEngines {
 protected:
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() % 1000) / 1000;
  }

  std::vector<Problem> problems() {
    const double start = between(0.1, 0.4);
    const double rate = between(0.8, 1.6);
    const std::string x = fmt::format("state x: real = {}\nlet rate = {}\n", start, rate);
    return {
        {x + "der x = -rate * x", start * std::exp(-2 * rate)},
        // A `let` is worked out anew at each stage.
        {x + "let room = 1 - x\nder x = rate * x * room",
         1 / (1 + (1 / start - 1) * std::exp(-2 * rate))},
        {x + "state v: real = 1\nder x = v\nder v = -rate ^ 2 * x",
         start * std::cos(2 * rate) + std::sin(2 * rate) / rate},
        {x + "state clock: real = 0\nder clock = 1\nder x = -rate * clock * x",
         start * std::exp(-2 * rate)},
        // Three tanks in a row: the last holds a term of the Poisson distribution.
        {x + "state t[2]: real = [1, 0]\nder t[0] = -rate * t[0]\n"
             "der t[1] = rate * (t[0] - t[1])\nder x = rate * (t[1] - x)",
         (start + 2 * rate * rate) * std::exp(-2 * rate)},
    };
  }

  double error_of(const Problem& problem, int substeps) {
    const std::string script = fmt::format(
        "system S {{\nperiod 500ms\nsubsteps {}\n{}\n}}\n"
        "print(column(simulate(S, traces = 1, steps = 2500ms), \"x\")[-1])",
        substeps, problem.equations);
    return std::abs(std::stod(run_script(context, script)) - problem.exact);
  }

 private:
  std::mt19937_64 random_{13};
};
FORESTL_INSTANTIATE(Derivatives);

TEST_P(Derivatives, FollowClosedFormsToTheFourthOrder) {
  for (int round = 0; round < 3; ++round) {
    for (const Problem& problem : problems()) {
      const double coarse = error_of(problem, 8);
      const double fine = error_of(problem, 16);
      EXPECT_LT(fine, std::pow(0.5 / 16, 4)) << problem.equations;
      EXPECT_NEAR(std::log2(coarse / fine), 4, 0.3) << problem.equations;
    }
  }
}

TEST_P(Derivatives, TakeExactlyTheClassicalStep) {
  // For x' = r x, one step is the Taylor polynomial of degree 4.
  const double z = -0.5;
  const double factor = 1 + z + z * z / 2 + z * z * z / 6 + z * z * z * z / 24;
  EXPECT_LT(error_of({"state x: real = 1\nder x = -x", std::pow(factor, 4)}, 1), 1e-15);
}

}  // namespace
}  // namespace forestl::testing
