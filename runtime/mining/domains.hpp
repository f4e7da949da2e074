#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::mining {

/// The values that a search tries for each kind of parameter: the paper's P. They come from the
/// settings where those name them, and otherwise from the data.
class Domains {
 public:
  /// Throws `Error` for settings that name a signal, or a value, that the dataset cannot have.
  Domains(ir::Graph& graph, const data::Dataset& dataset, const ir::SearchSettings& settings);

  const data::Dataset& dataset() const { return dataset_; }
  const std::vector<std::int64_t>& times() const { return settings_.times; }

  /// The states and controls that are not ignored.
  const std::vector<const data::Column*>& columns() const { return columns_; }
  std::vector<const data::Column*> controls() const;

  /// The constants to compare `column` with.
  const std::vector<ir::NodeId>& constants(const data::Column& column);

 private:
  void adopt(const ir::SearchSettings::Domain& domain);

  ir::Graph& graph_;
  const data::Dataset& dataset_;
  const ir::SearchSettings& settings_;
  std::vector<const data::Column*> columns_;
  std::map<const data::Column*, std::vector<ir::NodeId>> constants_;
};

/// Whether the values of `signal` are compared with `==`, not with `<` and `>`.
bool is_categorical(const ir::Signal& signal);

}  // namespace forestl::mining
