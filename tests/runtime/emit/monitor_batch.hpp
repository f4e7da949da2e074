#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <string>
#include <vector>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/lower/deployable.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/emit/emit.hpp"
#include "tests/support/c_project.hpp"

namespace forestl::testing {

/// Many emitted monitors in one C program, so that a test needs few runs of a compiler.
class MonitorBatch : public CProject {
 public:
  explicit MonitorBatch(std::string ending = ".h") : ending_(std::move(ending)) {}

  void add(ir::Graph& graph, ir::NodeId formula, bool robustness, const data::Dataset& dataset,
           std::vector<double> expected) {
    const std::string name = fmt::format("m{}", cases_.size());
    const std::string file = path(name + ending_);
    emit::write_monitor(graph, formula, {file}, robustness);
    if (ending_ != ".h") objects_.push_back(file);
    cases_.push_back({ir::print(graph, formula), std::move(expected)});

    // Fields are filled by position, which checks that they are in the order of first use.
    const auto unit = lower::deployable_monitor(graph, formula, lower::Semantics::Verdict);
    const std::vector<std::string> signals = ir::signal_names(graph, formula);
    std::string fields = signals.empty() ? "0" : "";
    for (const std::string& signal : signals) {
      fields += dataset.find(signal)->signal.type == ir::SignalType::Text ? "(int32_t)" : "";
      fields += fmt::format("row[{}], ", &signal - signals.data() + 1);
    }
    for (std::size_t row = 0; row < dataset.rows(); ++row) {
      samples_.push_back(std::ranges::count(dataset.starts, row) > 0 ? 1 : 0);
      for (const std::string& signal : signals) {
        samples_.push_back(sample(*dataset.find(signal), row, unit.texts));
      }
    }
    monitors_ += fmt::format(kMonitor, name, fields);
    calls_ +=
        fmt::format("  replay(file, {}, {}, next_{});\n", dataset.rows(), signals.size() + 1, name);
  }

  /// A file that uses every monitor and includes nothing else.
  std::string monitors_source() const { return write("monitors.c", monitors_); }

  void expect_right_results(const std::string& compiler, Words flags) const {
    write("samples", {reinterpret_cast<const char*>(samples_.data()), samples_.size() * 8});
    flags.push_back(write("main.c", monitors_ + fmt::format(kMain, path("samples"), calls_)));
    flags.insert(flags.end(), objects_.begin(), objects_.end());
    std::istringstream printed(build_and_run(compiler, flags));
    for (const auto& [formula, expected] : cases_) {
      std::vector<double> results;
      for (std::string word; results.size() < expected.size() && printed >> word;) {
        results.push_back(std::strtod(word.c_str(), nullptr));
      }
      ASSERT_EQ(results, expected) << compiler << ": " << formula;
    }
  }

 private:
  static constexpr const char* kMonitor = R"(#include "{0}.h"
double next_{0}(const double *row) {{
  static {0}_state state;
  const {0}_input input = {{{1}}};
  if (row[0] > 0) {0}_init(&state);
  return {0}_step(&state, &input);
}}
)";
  static constexpr const char* kMain = R"(#include <stdio.h>
static void replay(FILE *file, int rows, size_t width, double (*next)(const double *)) {{
  double row[100];
  while (rows-- > 0 && fread(row, sizeof *row, width, file) == width) printf("%a\n", next(row));
}}
int main(void) {{
  FILE *file = fopen("{}", "rb");
{}  return fclose(file);
}}
)";

  static double sample(const data::Column& column, std::size_t row,
                       const std::vector<std::string>& texts) {
    if (column.signal.type != ir::SignalType::Text) return column.samples[row];
    const auto text = std::ranges::find(texts, column.samples[row], ir::text_code);
    return text == texts.end() ? 0 : static_cast<double>(text - texts.begin() + 1);
  }

  std::string ending_;
  std::vector<std::pair<std::string, std::vector<double>>> cases_;
  std::vector<double> samples_;  ///< Each row starts with whether it starts a trace.
  std::string monitors_;
  std::string calls_;
  Words objects_;
};

}  // namespace forestl::testing
