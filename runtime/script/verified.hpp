#pragma once

#include <memory>

#include "runtime/control/verify.hpp"
#include "runtime/script/objects.hpp"

namespace forestl::script {

/// What `verify` gives.
struct Verified {
  Verified(control::Verification verification, ir::NodeId of_label, ir::Controller of_controller);

  control::Verdict verdict;
  control::Verification::Method method;
  std::int64_t states;
  std::string basis;
  std::shared_ptr<const Data> counterexample;  ///< Null unless it is unsafe.
  ir::NodeId label;
  ir::Controller controller;

  static const sema::ObjectType& type();
};

}  // namespace forestl::script
