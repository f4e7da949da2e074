#pragma once

#include "runtime/control/shield/attempt.hpp"
#include "runtime/control/shield/game/game.hpp"

namespace forestl::control {

/// For an outside simulator with few states: solves the game on a table of its transitions. Empty
/// unless that gives a shield. It forbids the moves that the table does not know, unless that
/// loses the game. `sample` is of its runs without a controller.
std::optional<Solution> solve_on_table(Context& context, const Layout& layout, Budget& budget,
                                       const data::Dataset& sample);

/// An attempt on a system with an outside simulator, whose steps are dear. It fits a model to some
/// real runs, makes a shield for the model, and tries that on the simulator. The runs that break it
/// go into the next model.
CauseList attempt_on_model(Context& context, const Problem& problem, Budget& budget,
                           Certifier& certifier, const Attempt& attempt);

}  // namespace forestl::control
