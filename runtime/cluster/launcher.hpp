#pragma once

#include <string_view>

/// What `mpirun` and `srun` leave in the environment of the processes that they start.
namespace forestl::cluster {

bool is_launched();

/// `variable` is NAME=VALUE.
bool is_from_launcher(std::string_view variable);

}  // namespace forestl::cluster
