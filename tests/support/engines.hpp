#pragma once

#include <gtest/gtest.h>

#include "runtime/context.hpp"

namespace forestl::testing {

/// The fixture of a behaviour test; `FORESTL_ON_BOTH_ENGINES(Name)` declares a suite with it.
class OnBothEngines : public ::testing::TestWithParam<engine::Kind> {
 protected:
  Context context{GetParam()};
  ir::Graph& graph = context.graph;
};

}  // namespace forestl::testing

/// For a suite whose fixture derives from `OnBothEngines`.
#define FORESTL_INSTANTIATE(Suite)                                                               \
  INSTANTIATE_TEST_SUITE_P(                                                                      \
      , Suite, ::testing::Values(::forestl::engine::Kind::Jit, ::forestl::engine::Kind::Interp), \
      [](const auto& run) { return std::string(::forestl::engine::name(run.param)); })

#define FORESTL_ON_BOTH_ENGINES(Suite)                       \
  class Suite : public ::forestl::testing::OnBothEngines {}; \
  FORESTL_INSTANTIATE(Suite)
