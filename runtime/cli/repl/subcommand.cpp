#include "runtime/cli/subcommand.hpp"

#include <unistd.h>

#include <iostream>
#include <memory>

#include "grammar/parse.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/repl/line_editor.hpp"
#include "runtime/cli/repl/repl.hpp"
#include "runtime/cli/signals.hpp"

namespace forestl::cli {
namespace {

void converse(Repl& repl, Context& context) {
  LineEditor editor([&](std::string_view line) { return complete(repl, line); });
  for (std::string line; !repl.has_quit();) {
    set_idle(true);
    const LineEditor::Outcome outcome =
        editor.read(repl.is_midway() ? "     ... " : "forestl> ", line);
    context.interrupted = false;
    set_idle(false);
    if (outcome == LineEditor::Outcome::Entered) {
      repl.feed(line);
    } else if (outcome == LineEditor::Outcome::Cancelled || repl.is_midway()) {
      repl.cancel();
    } else {
      return;
    }
  }
}

/// Nobody is there to go on after a Ctrl-C, so it ends the run.
void read_pipe(Repl& repl, const Context& context) {
  std::string line;
  while (!repl.has_quit() && !context.interrupted && std::getline(std::cin, line)) repl.feed(line);
  if (!context.interrupted) repl.finish();
}

class ReplSubcommand final : public Subcommand {
 public:
  Options options() override {
    Option script = positional("SCRIPT", "A .stl file to run first", into(path_));
    script.required = false;
    return {script};
  }

  Status run(Invocation& invocation) override {
    const bool interactive = isatty(STDIN_FILENO) != 0;
    script::SessionOptions options = invocation.session_options();
    options.terminal = [interactive] {
      report::Terminal terminal = output_terminal();
      terminal.colour = terminal.colour && interactive;
      return terminal;
    };
    Repl repl(invocation.context, options);
    // Elsewhere a second Ctrl-C ends the program. Here that would cost the user their definitions.
    if (interactive) survive_repeated_interrupts();
    if (!path_.empty()) repl.load_script(syntax::read_source(path_));
    if (!interactive) {
      read_pipe(repl, invocation.context);
      return kDone;
    }
    if (!invocation.quiet) write_message("Forestl. Type :help for help, Ctrl-D to leave.\n");
    converse(repl, invocation.context);
    return kDone;
  }

 private:
  std::string path_;
};

}  // namespace

std::unique_ptr<Subcommand> repl_subcommand() {
  return std::make_unique<ReplSubcommand>();
}

}  // namespace forestl::cli
