#pragma once

#include "compiler/ir/graph.hpp"
#include "compiler/lower/builder.hpp"

namespace forestl::lower {

/// What `ir::calculate` does, for both forms. Unary operators ignore `right`.
Value calculate(Builder& code, ir::Op op, Value left, Value right);

/// What `ir::compare` does, on Real or Reals.
Value compare(ir::Op op, Value left, Value right);

}  // namespace forestl::lower
