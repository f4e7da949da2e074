#pragma once

#include <span>
#include <string>

#include "compiler/lower/deployable.hpp"

/// What deployable monitors and controllers have in common: records of signals, small numbers for
/// texts, and remarks for the reader.
namespace forestl::lower {

/// Adds a record with a field for each of `signals`, and numbers their texts. The elements of one
/// of `arrays` share a field, where the first of them stands.
RecordId add_signals(Deployable& unit, std::string record, std::span<const ir::Signal> signals,
                     const ir::ArraySizes& arrays);

/// Numbers the texts that `roots` mention. The result knows all texts that `unit` has by now.
Step::TextCoder number_texts(Deployable& unit, const ir::Graph& graph,
                             std::span<const ir::NodeId> roots);

/// `formula` as source text, or a stand-in if it is too long to print.
std::string describe(const ir::Graph& graph, ir::NodeId formula);

/// Says at each operator's first field which subformula it remembers.
void describe_memory(Deployable& unit, const StepState& state);

}  // namespace forestl::lower
