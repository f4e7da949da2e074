#pragma once

#include "runtime/data/read/row_reader.hpp"
#include "runtime/data/verdict_writer.hpp"

namespace forestl::data {

/// The columns of `reader`, which are text or numbers by how `formula` uses them. The first rows of
/// a stream say little, and a word where a number is wanted should be a bad row with a line.
std::vector<ir::Signal> signals_for(const ir::Graph& graph, ir::NodeId formula, RowReader& reader);

/// Monitors `formula` over the rest of `reader`, and gives `output` each verdict before it waits
/// for more input, and before it throws for a bad row. Only the columns that the formula reads are
/// parsed. Returns whether every verdict was true.
bool filter(Context& context, RowReader& reader, ir::NodeId formula, const VerdictFormat& format,
            const VerdictWriter::Output& output);

}  // namespace forestl::data
