#pragma once

#include <memory>

#include "runtime/cluster/network.hpp"

namespace forestl::cli {

/// The other processes that `mpirun` started; null if there are none. The build picks one of the
/// two files that define it.
std::unique_ptr<cluster::Network> join_network();

}  // namespace forestl::cli
