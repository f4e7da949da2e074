#pragma once

#include <optional>
#include <vector>

#include "runtime/control/synthesis/cubes.hpp"

namespace forestl::control {

/// Some rows of a body of evidence, as the search needs them. Each vector is by literal number.
struct Rows {
  data::Truth included;  ///< May be shorter than the rest, which then count no further.
  std::vector<data::Truth> holds;
  std::vector<data::Truth> open;  ///< Where each choice is allowed; the choices come first.
  /// For each choice, where it was taken in a recurring state in which no violation followed it.
  /// These come from all the evidence, which may be all that is known of a rare state.
  std::vector<data::Truth> harmless;
};

enum class Significance : std::uint8_t {
  Significant,  ///< Another choice is safer beyond chance.
  Plausible,    ///< Another choice was never seen to fail. For violations too rare for a test.
  Witnessed,    ///< The same, and one violation will do. For states that recur exactly.
};

struct Finding {
  Cube cube;
  double worth = 0;  ///< Violations prevented for the freedom lost.
};

/// The cube that prevents the most violations for the freedom that it costs, by beam search.
/// `usual` is a fair sample of steps, and `preceding` are the steps that a violation followed.
///
/// Controls were drawn at random among those allowed, so the rows are an experiment: a choice is to
/// blame for as many violations as followed it beyond those that followed the other choices in the
/// same situations. One that is merely made when it is too late gets no blame.
std::optional<Finding> find_cube(const CubeSpace& space, const Rows& usual, const Rows& preceding,
                                 Significance significance);

}  // namespace forestl::control
