#pragma once

#include "runtime/cli/options.hpp"
#include "runtime/data/read/options.hpp"

namespace forestl::cli {

/// Adds the options of the reader to those of a subcommand. They write to `target`.
void add_read_options(Options& options, data::ReadOptions& target);

/// Splits at commas, but for those in backticks: `` a,`b,c` `` has two items.
std::vector<std::string> split_list(std::string_view text);

}  // namespace forestl::cli
