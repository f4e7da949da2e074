#include "runtime/emit/emit.hpp"

#include <fmt/format.h>

#include <sstream>

#include "compiler/c/header.hpp"
#include "compiler/c/names.hpp"
#include "compiler/engine/portable.hpp"
#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/data/atomic_file.hpp"
#include "runtime/emit/toolchain.hpp"

namespace forestl::emit {
namespace {

namespace fs = std::filesystem;

std::string prefix_of(const Target& target) {
  const std::string wish = target.name.value_or(target.path.stem().string());
  if (c::is_plain_name(wish)) return wish;
  const std::string letters = c::plain_letters(wish);
  if (target.name) {
    throw Error(fmt::format("`{}` cannot start a name in C", wish),
                "a name is an ASCII letter, then letters, digits and underscores");
  }
  if (c::is_plain_name(letters)) return letters;
  return letters.empty() ? "emitted" : "emitted_" + letters;
}

/// A listing has no header beside it, and its pointers have no types, so it quotes the header.
std::string annotated_listing(const lower::Deployable& unit, const std::string& prefix) {
  std::istringstream header(c::declarations(unit, prefix));
  std::string text;
  for (std::string line; std::getline(header, line);) {
    text += line.empty() ? ";\n" : "; " + line + "\n";
  }
  return text + "\n" + engine::portable_listing(unit.program, prefix);
}

/// Neither file is replaced until both are written.
void write_with_header(const fs::path& path, std::string_view code, std::string_view header) {
  data::AtomicFile code_file(path);
  data::AtomicFile header_file(fs::path(path).replace_extension(".h"));
  code_file.write(code);
  header_file.write(header);
  code_file.commit();
  header_file.commit();
}

void write(const lower::Deployable& unit, const Target& target) {
  const fs::path& path = target.path;
  const std::string prefix = prefix_of(target);
  if (path.extension() == ".h") return data::write_file(path, c::whole_header(unit, prefix));
  if (path.extension() == ".ll") return data::write_file(path, annotated_listing(unit, prefix));
  if (path.extension() != ".o" && path.extension() != ".so") {
    throw Error(fmt::format("cannot tell what to emit as `{}`", path.string()),
                "end the path in .h (self-contained C), .o, .so or .ll");
  }
  const std::string object = engine::portable_object(unit.program, prefix);
  write_with_header(path, path.extension() == ".o" ? object : link_shared(object),
                    c::declarations(unit, prefix));
}

}  // namespace

void write_monitor(ir::Graph& graph, ir::NodeId formula, const Target& target, bool robustness) {
  const auto semantics = robustness ? lower::Semantics::Robustness : lower::Semantics::Verdict;
  write(lower::deployable_monitor(graph, formula, semantics), target);
}

void write_controller(const ir::Graph& graph, const ir::Controller& controller,
                      const Target& target) {
  // The emitted `step` takes all inputs of a step at once, before it chooses.
  for (const ir::Signal& input : controller.inputs) {
    if (!input.is_unforeseeable()) continue;
    throw Error(fmt::format("this controller reads `{}`, which is known only after it has chosen",
                            input.name),
                fmt::format("keep that output in a state, as in `next last = {}`, and let the "
                            "causes read the state",
                            ir::print_name(input.name)));
  }
  write(lower::deployable_controller(graph, controller), target);
}

}  // namespace forestl::emit
