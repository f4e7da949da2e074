#pragma once

#include "runtime/data/row_reader.hpp"
#include "runtime/data/verdict_writer.hpp"

namespace forestl::data {

/// Monitors `formula` over the rest of `reader`, and gives `output` each verdict before it waits
/// for more input, and before it throws for a bad row. Returns whether every verdict was true.
///
/// Only the columns that the formula reads are parsed, as text or as numbers by how it uses them.
bool filter(Context& context, RowReader& reader, ir::NodeId formula, const VerdictFormat& format,
            const VerdictWriter::Output& output);

}  // namespace forestl::data
