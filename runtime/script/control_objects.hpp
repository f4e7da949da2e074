#pragma once

#include <memory>

#include "compiler/sema/declared.hpp"
#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"
#include "runtime/script/objects.hpp"

/// What `refine`, `synthesize` and `assess` give.
namespace forestl::script {

struct Assessed : control::Assessment {
  static const sema::ObjectType& type();
};

/// An element of `.history`.
struct Round : control::Round {
  const ir::Graph* graph;
  std::size_t controls;

  static const sema::ObjectType& type();
};

struct Refined : control::Refinement {
  control::Problem problem;
  /// What `problem` refers to.
  std::shared_ptr<const sema::System> system;
  std::shared_ptr<const ir::Policy> policy;
  const ir::Graph& graph;

  static const sema::ObjectType& type();
};

}  // namespace forestl::script
