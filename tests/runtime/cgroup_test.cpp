#include "runtime/cgroup.hpp"

#include <gtest/gtest.h>

#include "tests/support/scratch.hpp"

namespace forestl {
namespace {

TEST(Cgroup, TakesTheLeastOfAllLevelsInVersion2) {
  const testing::Scratch root;
  root.write("proc/self/cgroup", "0::/slurm/job:7/step\n");
  root.write("sys/fs/cgroup/slurm/memory.max", "8000\n");
  root.write("sys/fs/cgroup/slurm/cpu.max", "250000 100000\n");
  root.write("sys/fs/cgroup/slurm/job:7/memory.max", "4000\n");
  root.write("sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n");
  root.write("sys/fs/cgroup/slurm/job:7/step/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/other/memory.max", "1\n");
  EXPECT_EQ(cgroup_limits(root.folder()).memory, 4000U);
  EXPECT_EQ(cgroup_limits(root.folder()).cores, 3);
}

TEST(Cgroup, FindsAContainersGroupAtTheTopInVersion1) {
  const testing::Scratch root;
  root.write("proc/self/cgroup", "5:memory:/docker/f00\n3:cpu,cpuacct:/batch\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_quota_us", "50000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(cgroup_limits(root.folder()).memory, 2000U);
  EXPECT_EQ(cgroup_limits(root.folder()).cores, 1);
}

TEST(Cgroup, SetsNoLimitWhereThereIsNone) {
  const CgroupLimits limits = cgroup_limits(testing::Scratch().folder());
  EXPECT_EQ(limits.memory, CgroupLimits().memory);
  EXPECT_EQ(limits.cores, CgroupLimits().cores);
}

}  // namespace
}  // namespace forestl
