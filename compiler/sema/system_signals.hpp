#pragma once

#include "compiler/sema/system.hpp"

/// The types and ranges of a system's signals. These give them no name.
namespace forestl::sema {

/// Of a `state` or `control` line.
ir::Signal declared_signal(const SystemLine& line);

/// Of an `output`, whose `value` reads `signals`.
ir::Signal output_signal(const ir::Graph& graph, ir::NodeId value,
                         std::span<const ir::Signal> signals, std::span<const ir::Noise> noises);

/// Throws `Error` unless `value` is sure to be of the type that `output` was declared with.
void check_output_type(const ir::Graph& graph, const ir::Signal& output, const Type& declared,
                       ir::NodeId value, std::span<const ir::Signal> signals,
                       std::span<const ir::Noise> noises);

}  // namespace forestl::sema
