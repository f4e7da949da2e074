#pragma once

#include "runtime/control/proof/step.hpp"

/// The operators that read the past, at the step after the encoder's. Each takes the terms that its
/// operands have at that step.
namespace forestl::control::proof {

/// An operator with one operand takes it twice.
z3::expr temporal_verdict(Encoder& encoder, ir::NodeId id, const z3::expr& left,
                          const z3::expr& right);

Term delayed_value(Encoder& encoder, ir::NodeId id, const Term& operand);

}  // namespace forestl::control::proof
