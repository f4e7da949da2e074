#pragma once

#include <optional>

#include "compiler/ir/system.hpp"
#include "runtime/control/shield/model/transition_table.hpp"

namespace forestl::control {

/// A finite system with equations, which can do what a table has recorded and nothing else.
struct TableModel {
  ir::System system;
  ir::NodeId is_unknown{};  ///< Holds after a move whose outcomes the table does not know.
};

/// `table` is of the simulator of `system`. Empty if a game on the model would take too long.
std::optional<TableModel> model_of(ir::Graph& graph, const ir::System& system,
                                   const TransitionTable& table);

}  // namespace forestl::control
