#include "runtime/cluster/launcher.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace forestl::cluster {

bool is_launched() {
  constexpr std::array kNames{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"};
  return std::ranges::any_of(kNames, [](const char* name) { return std::getenv(name) != nullptr; });
}

bool is_from_launcher(std::string_view variable) {
  constexpr std::array kPrefixes{"OMPI_", "PMIX_", "PMI_", "PRTE_", "HYDI_", "MPI_LOCAL"};
  return !variable.starts_with("OMPI_ALLOW_RUN_AS_ROOT") &&
         std::ranges::any_of(kPrefixes,
                             [&](const char* start) { return variable.starts_with(start); });
}

}  // namespace forestl::cluster
