#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "compiler/sema/value.hpp"
#include "runtime/cli/options.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/read/options.hpp"

namespace forestl::cli {

/// Files that a label marks, or good files and bad ones.
struct LogFiles {
  std::vector<std::string> paths;
  std::vector<std::string> good;
  std::vector<std::string> bad;

  bool empty() const { return paths.empty() && good.empty() && bad.empty(); }
};

/// What the arguments of `forestl mine` ask for, as settings and as a script.
class MineJob {
 public:
  /// They write to this object.
  Options options();

  /// Throws `Error` for options that do not go together.
  void check() const;

  /// The defaults for `dataset`, with the overrides.
  ir::SearchSettings settings(Context& context, const data::Dataset& dataset) const;

  /// A script that finds the same causes.
  std::string script(const ir::Graph& graph, ir::NodeId label_formula,
                     const ir::SearchSettings& search) const;

  LogFiles files;
  LogFiles test_files;
  std::optional<std::string> label;
  std::vector<std::string> features;
  data::ReadOptions reading;
  std::string report_path;
  std::string save_path;
  bool wants_script = false;

 private:
  void add_overrides(Options& options);
  std::string load_call(const LogFiles& log) const;

  /// Each is applied to the default settings.
  std::vector<std::function<void(ir::SearchSettings&)>> overrides_;
  std::optional<std::int64_t> horizon_;
  std::optional<sema::Value> ahead_;  ///< Steps or a duration.
  bool per_trace_ = false;
  bool no_derive_ = false;
  /// The text that each option of the reader was given, by its flag.
  std::map<std::string, std::vector<std::string>> read_arguments_;
};

}  // namespace forestl::cli
