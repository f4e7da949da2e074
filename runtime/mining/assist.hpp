#pragma once

#include "runtime/cluster/network.hpp"
#include "runtime/context.hpp"

namespace forestl::mining {

/// The whole life of every rank but 0: it runs tasks of rank 0's searches until that has finished.
void assist(Context& context, cluster::Network& network);

}  // namespace forestl::mining
