#pragma once

#include <span>
#include <string_view>

#include "compiler/ir/system.hpp"
#include "compiler/lower/step.hpp"

/// Random numbers are hashes of the seed, the trace, the step and what they are for. So a trace
/// does not depend on the thread that runs it, and two controllers meet the very same noise.
namespace forestl::lower {

/// The random bits number `index` of the stream `key`: SplitMix64. They can key further streams.
Value random_bits(Value key, Value index);

/// The same for a stream that is picked by name.
Value named_bits(Value key, std::string_view purpose);

/// An Int below `count`, which is at most 2^32.
Value random_below(Value bits, Value count);

Value standard_normal(Builder& code, Value bits);

/// Whether an argument of `distribution` changes, and so may leave its range.
bool may_be_invalid(const ir::Graph& graph, const ir::Distribution& distribution);

/// Whether the arguments of such a distribution, which `step` reads, are in their range.
Value has_valid_arguments(Step& step, const ir::Distribution& distribution);

/// Whether a `Choice` with these weights can give its member number `index`.
Value may_draw(Builder& code, Step& step, std::span<const ir::NodeId> weights, Value index);

/// A sample of `distribution`, whose arguments `step` reads.
Value draw(Builder& code, Step& step, const ir::Graph& graph, const ir::Distribution& distribution,
           Value bits);

}  // namespace forestl::lower
