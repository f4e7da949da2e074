#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>

namespace forestl {

/// What Docker, Slurm or systemd allow this process: the least over its control groups and all
/// those above them, of version 1 or 2.
struct CgroupLimits {
  std::size_t memory = std::numeric_limits<std::size_t>::max();
  int cores = std::numeric_limits<int>::max();  ///< The quota of CPU time, rounded up.
};

/// Reads proc/ and sys/ below `root`.
CgroupLimits cgroup_limits(const std::filesystem::path& root = "/");

}  // namespace forestl
