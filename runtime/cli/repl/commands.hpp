#pragma once

#include <span>
#include <string>
#include <string_view>

#include "runtime/cli/repl/repl.hpp"

namespace forestl::cli {

/// A line that starts with a colon.
struct Command {
  std::string_view name;
  std::string_view argument;  ///< In brackets if it may be left out.
  std::string_view help;
  void (*run)(Repl&, const std::string& argument);
  bool takes_code = false;  ///< Which may go on over several lines.
};

std::span<const Command> commands();

/// Any start of a name will do that only one command has.
void run_command(Repl& repl, const std::string& line);

/// The part of `text` that is in the script language: all, or the argument of a command, or none.
std::string code_in(const std::string& text);

std::string trimmed(std::string_view text);

/// With a leading `~/` replaced, as a shell would.
std::string expand_home(const std::string& path);

}  // namespace forestl::cli
