#include "runtime/cli/network/join.hpp"

namespace forestl::cli {

std::unique_ptr<cluster::Network> join_network() {
  return nullptr;
}

}  // namespace forestl::cli
