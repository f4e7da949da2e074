#pragma once

#include <z3++.h>

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <thread>
#include <vector>

#include "runtime/context.hpp"

namespace forestl::control::proof {

/// The solver stopped without an answer. The message says why.
struct GaveUp : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The Z3 context of one proof, and the limits that all its queries share. No proof sees the terms
/// of another, so its course depends on the loop alone.
class Budget {
 public:
  Budget(const Context& context, double seconds, std::optional<double> effort);

  z3::context& z3() { return z3_; }
  /// Throws `Interrupted` or `GaveUp` if the user or the clock has stopped Z3.
  void throw_if_stopped() const;

 private:
  friend class Solver;

  const Context& context_;
  z3::context z3_;
  std::optional<double> allowed_;  ///< In Z3's resource units, as is `spent_`.
  double spent_ = 0;
  unsigned last_count_ = 0;
  std::atomic<bool> is_late_ = false;
  std::jthread watcher_;  ///< Last, so that it ends before what it reads.
};

/// An incremental solver under a budget.
class Solver {
 public:
  explicit Solver(Budget& budget);

  void add(const z3::expr& fact) { solver_.add(fact); }
  /// A model of the facts and `assumptions`, if there is one. Throws `GaveUp` or `Interrupted`.
  std::optional<z3::model> satisfy(std::span<const z3::expr> assumptions);
  std::optional<z3::model> satisfy(const z3::expr& goal) { return satisfy({&goal, 1}); }
  /// The same, where `goal` must hold too. It asks for each term of a disjunction in turn: those of
  /// a plant with many parts are far easier apart.
  std::optional<z3::model> satisfy_any(std::vector<z3::expr> assumptions, const z3::expr& goal);
  /// Its share of the budget. Unlike time, it is the same on every run.
  double spent() const { return spent_; }

 private:
  void charge();

  Budget& budget_;
  z3::solver solver_;
  double spent_ = 0;
};

inline bool holds(const z3::model& model, const z3::expr& formula) {
  return model.eval(formula, true).is_true();
}

}  // namespace forestl::control::proof
