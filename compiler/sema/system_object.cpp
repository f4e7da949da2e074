#include <fmt/format.h>

#include "compiler/sema/declared.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

std::vector<std::string> state_names(const System& system) {
  std::vector<std::string> names;
  for (const ir::State& state : system.model.states) names.push_back(state.signal.name);
  return names;
}

std::vector<std::string> output_names(const System& system) {
  std::vector<std::string> names;
  for (const ir::Output& output : system.model.outputs) names.push_back(output.signal.name);
  return names;
}

std::string show_system(const System& system, const Terms& terms) {
  std::vector<std::string> arguments;
  for (const Argument& argument : system.arguments) {
    arguments.push_back(argument.name + " = " + show(argument.value, terms));
  }
  const std::vector<std::string> controls = names_of(system.model.controls);
  const std::vector<std::string> outputs = output_names(system);
  return fmt::format("system {}{}: states {}; {}{}{}", system.model.name,
                     arguments.empty() ? "" : "(" + joined(arguments) + ")",
                     abridged(state_names(system)),
                     controls.empty() ? "no controls" : "controls " + abridged(controls),
                     outputs.empty() ? "" : "; outputs " + abridged(outputs),
                     system.model.done ? "; a trace may end early" : "");
}

}  // namespace

const ObjectType& System::type() {
  static const ObjectType type =
      Describe<System>("system")
          .field("name", [](const System& system) { return system.model.name; })
          .field("states", state_names)
          .field("controls", [](const System& system) { return names_of(system.model.controls); })
          .field("outputs", output_names)
          .schema([](const System& system) { return Schema(system.model); })
          .text(show_system);
  return type;
}

}  // namespace forestl::sema
