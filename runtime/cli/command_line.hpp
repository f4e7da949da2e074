#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "runtime/cli/options.hpp"

namespace forestl::cli {

struct Usage {
  std::string name;
  std::string help;
  Options options;
};

/// Hands each argument to its option, and gives the position of the subcommand that was named.
/// Empty after it has answered `--help` or `--version`. Throws `Error` for a call that is wrong.
/// CLI11 stays behind this function, since it is slow to compile.
std::optional<std::size_t> parse_command_line(std::vector<std::string> arguments,
                                              const std::vector<Usage>& subcommands);

}  // namespace forestl::cli
