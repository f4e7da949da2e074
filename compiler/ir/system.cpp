#include "compiler/ir/system.hpp"

namespace forestl::ir {

std::vector<Signal> System::signals() const {
  std::vector<Signal> result{{.name = "trace", .type = SignalType::Int, .role = Role::Trace},
                             {.name = "step", .type = SignalType::Int, .role = Role::Index}};
  for (const State& state : states) result.push_back(state.signal);
  result.insert(result.end(), controls.begin(), controls.end());
  return result;
}

}  // namespace forestl::ir
