#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/context.hpp"
#include "runtime/data/read/memory.hpp"
#include "runtime/script/objects.hpp"

/// What the package does with tables that no built-in offers.
namespace forestl::python {

/// The items of each option of `load`, as they would be written on the command line.
using WrittenOptions = std::map<std::string, std::vector<std::string>>;

data::Dataset read_table(Context& context, const std::string& name,
                         std::vector<data::MemoryColumn> columns, const WrittenOptions& options);

/// The names of the columns that `read_table` would take for the trace and the time, or empty.
struct Axes {
  std::string trace;
  std::string time;
  std::string date;
};
Axes find_axes(const std::string& name, std::vector<data::MemoryColumn> columns,
               const WrittenOptions& options);

/// The settings of `forestl mine` for `dataset`, as the items of a `search`.
std::string default_search(const ir::Graph& graph, const data::Dataset& dataset,
                           std::optional<std::int64_t> horizon, bool per_trace, bool derives);

/// Throws `Error` unless `formula` uses as text just those of its `signals` that are in `texts`.
void check_texts(const std::string& formula, std::optional<double> period,
                 std::span<const std::string> signals, std::span<const std::string> texts);

}  // namespace forestl::python
