#include "tests/bench/emitted_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <set>
#include <stdexcept>

#include "runtime/emit/emit.hpp"

namespace forestl::bench {
namespace {

constexpr const char* kExports = R"(#include "{0}.h"
void *{0}_restart(void) {{
  static {0}_state state;
  {0}_init(&state);
  return &state;
}}
{1} {0}_call(void *state, const double *samples) {{ return {0}_step(state, (const void *)samples); }}
)";

}  // namespace

EmittedLibrary::EmittedLibrary(ir::Graph& graph, std::span<const ir::NodeId> formulas) {
  const testing::CProject project;
  std::string source;
  for (const ir::NodeId formula : std::set(formulas.begin(), formulas.end())) {
    for (const bool robustness : {false, true}) {
      const std::string prefix = name(formula, robustness);
      emit::write_monitor(graph, formula, {project.path(prefix + ".h")}, robustness);
      source += fmt::format(kExports, prefix, robustness ? "double" : "bool");
    }
  }
  library_.emplace(project, source);
}

CompiledC::CompiledC(const testing::CProject& project, const std::string& source) {
  const std::string library = project.path("emitted.so");
  std::vector<std::string> command = emit::c_compiler();
  command.insert(command.end(), {"-O2", "-march=native", "-fPIC", "-shared",
                                 project.write("emitted.c", source), "-o", library});
  project.run(command);
  void* handle = dlopen(library.c_str(), RTLD_NOW);
  if (handle == nullptr) throw std::runtime_error(dlerror());
  library_ = {handle, dlclose};
}

std::string EmittedLibrary::name(ir::NodeId formula, bool robustness) {
  return fmt::format("{}{}", robustness ? "robustness" : "verdict", static_cast<unsigned>(formula));
}

void* CompiledC::symbol(const std::string& name) const {
  void* address = dlsym(library_.get(), name.c_str());
  if (address == nullptr) throw std::runtime_error(dlerror());
  return address;
}

}  // namespace forestl::bench
