#include <fmt/format.h>

#include <memory>

#include "compiler/ir/print.hpp"
#include "compiler/lower/monitor.hpp"
#include "compiler/sema/declared.hpp"
#include "grammar/parse.hpp"
#include "grammar/unicode.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/subcommand.hpp"
#include "runtime/script/session.hpp"

namespace forestl::cli {
namespace {

enum class Stage : std::uint8_t { Syntax, Typed, Ir, Llvm, None };

/// A formula or an equation whose value is known without running the script.
struct Root {
  std::string name;
  ir::NodeId node;
  bool is_formula;
};

std::vector<Root> roots_of(const script::Session& session,
                           const std::vector<sema::Statement>& statements) {
  std::vector<Root> roots;
  for (const sema::Statement& statement : statements) {
    if (!statement.slot) continue;
    const sema::Value& value = session.value(*statement.slot);
    if (const auto* term = value.get<sema::Term>()) {
      roots.push_back({statement.name, term->node, term->is_formula});
    } else if (const auto* system = value.get<sema::System>()) {
      for (const ir::State& state : system->model.states) {
        if (!state.next) continue;
        roots.push_back({statement.name + ", next " + state.signal.name, *state.next, false});
      }
    }
  }
  return roots;
}

std::string listing(script::Session& session, const Root& root, Stage stage) {
  const ir::Graph& graph = session.terms().graph;
  if (session.terms().windows.waits(root.node)) {
    return fmt::format("; {} has a duration, so it is lowered when it meets a period\n", root.name);
  }
  if (stage == Stage::Ir)
    return fmt::format("{}:\n{}", root.name, ir::dump(graph, {&root.node, 1}));
  if (!root.is_formula) return "";
  return fmt::format(
      "; {}\n{}\n", root.name,
      engine::llvm_listing(lower::lower_monitor(graph, root.node, lower::Semantics::Verdict)));
}

void show(std::string_view dump) {
  write_output(escape_controls(dump));
}

class Check final : public Subcommand {
 public:
  Options options() override {
    return {positional("SCRIPT", "The .stl file", into(path_)),
            overrides_.option(),
            {"--dump", "syntax|typed|ir|llvm", "Show the script after that stage of the compiler",
             [this](const std::string& text) {
               stage_ = static_cast<Stage>(
                   parse_choice("--dump", text, {"syntax", "typed", "ir", "llvm"}));
             }}};
  }

  std::vector<std::string_view> idle_options() const override {
    return {"--seed", "--memory", "--simulator-timeout", "--json"};
  }

  Status run(Invocation& invocation) override {
    const std::shared_ptr<const Source> source = syntax::read_source(path_);
    if (stage_ == Stage::Syntax) show(syntax::dump(syntax::parse_script(source)));
    script::Session session(invocation.context, invocation.session_options());
    const std::vector<sema::Statement> statements =
        session.check(source, overrides_.options(invocation.context));
    if (stage_ == Stage::Typed) show(sema::dump(statements));
    if (stage_ == Stage::Ir || stage_ == Stage::Llvm) {
      for (const Root& root : roots_of(session, statements)) show(listing(session, root, stage_));
    }
    return kDone;
  }

 private:
  std::string path_;
  Overrides overrides_;
  Stage stage_ = Stage::None;
};

}  // namespace

std::unique_ptr<Subcommand> check_subcommand() {
  return std::make_unique<Check>();
}

}  // namespace forestl::cli
