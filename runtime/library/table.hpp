#pragma once

#include "compiler/sema/schema.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/library/boundary.hpp"

namespace forestl {

struct TableAccess {
  /// Throws `Error` for a table with no rows.
  static const data::Dataset& dataset(const Table& table);
};

sema::Schema schema_of(const Table& table, const Options& options);

/// `formula`, checked against the table.
ir::NodeId parse_on(Context& context, const Table& table, const std::string& formula,
                    const Options& options);

}  // namespace forestl
