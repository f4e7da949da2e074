#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/lower/bounded.hpp"

namespace forestl::lower {

/// A number of combinations. Where those could overflow it is instead their share of all, which is
/// `amount` times 2^(-256 `scale`).
struct Count {
  Bounded amount = 1.0;
  Bounded scale = 0.0;
};

/// What a controller needs to know of a set of combinations.
struct Best {
  Bounded cost = 0.0;  ///< The least.
  Count ties;          ///< Those that have it.
  Count allowed;       ///< Those that meet no cause.
};

/// The product and sum of such sets. It makes no code for the parts that are not kept.
struct Semiring {
  bool keeps_cost = false;  ///< If not, every cost is 0 and a cause leaves no ties.
  bool keeps_allowed = false;
  bool is_scaled = false;

  /// One combination, or none.
  Best one() const { return {.allowed = {keeps_allowed ? 1.0 : 0.0}}; }
  Best none() const;

  /// Each combination of `a` with each of `b`.
  Best product(const Best& a, const Best& b) const;
  /// The union of `parts`. `ties_so_far` receives the ties among the first part, the first two...
  Best sum(std::span<const Best> parts, std::vector<Bounded>* ties_so_far = nullptr) const;
  /// A sum over the `values` of a control, made ready for products.
  Best message(const Best& sum, std::size_t values) const;
  /// How much of `whole.ties.amount` is in `part`.
  static Bounded ties_in(const Best& part, const Best& whole);
  /// The share that a count of a message is of its `combinations`.
  Bounded share(const Count& count, double combinations) const;

  /// The numbers of `best` that are kept.
  std::vector<Bounded*> kept(Best& best) const;
};

}  // namespace forestl::lower
