#pragma once

#include "runtime/cli/subcommand.hpp"

namespace forestl::cli {

/// For a `catch (...)`: tells the user what was thrown, and gives the status that it calls for.
Status report_current_exception();

}  // namespace forestl::cli
