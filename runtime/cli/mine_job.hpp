#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/cli/options.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/read/options.hpp"

namespace forestl::cli {

/// What the arguments of `forestl mine` ask for, as settings and as a script.
class MineJob {
 public:
  /// They write to this object.
  Options options();

  /// The defaults for `dataset`, with the overrides.
  ir::SearchSettings settings(const data::Dataset& dataset) const;

  /// A script that finds the same causes.
  std::string script(const ir::Graph& graph, ir::NodeId label_formula,
                     const ir::SearchSettings& search) const;

  std::vector<std::string> files;
  std::vector<std::string> test_files;
  std::string label;
  std::vector<std::string> features;
  data::ReadOptions reading;
  std::string report_path;
  std::string save_path;
  bool wants_script = false;

 private:
  void add_overrides(Options& options);
  std::string load_call(const std::vector<std::string>& paths) const;

  /// Each is applied to the default settings.
  std::vector<std::function<void(ir::SearchSettings&)>> overrides_;
  std::optional<std::int64_t> horizon_;
  /// The text that each option of the reader was given, by its flag.
  std::map<std::string, std::vector<std::string>> read_arguments_;
};

}  // namespace forestl::cli
