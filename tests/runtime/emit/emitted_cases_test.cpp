#include <fstream>
#include <nlohmann/json.hpp>

#include "compiler/sema/formula.hpp"
#include "tests/runtime/emit/monitor_batch.hpp"

namespace forestl::testing {
namespace {

data::Column column_of(const std::string& name, const nlohmann::json& cells) {
  data::Column column{.signal = {name}};
  for (const nlohmann::json& cell : cells) {
    if (cell.is_number()) {
      column.samples.push_back(cell);
    } else if (cell == "inf" || cell == "-inf") {
      column.samples.push_back(cell == "inf" ? ir::kInfinity : -ir::kInfinity);
    } else {
      column.signal.type = ir::SignalType::Text;
      column.samples.push_back(ir::text_code(cell.get<std::string>()));
    }
  }
  return column;
}

TEST(EmittedCases, HaveTheirVerdictsAndRobustness) {
  ir::Graph graph;
  MonitorBatch batch;
  std::ifstream cases("tests/cases/verdicts.jsonl");
  ASSERT_TRUE(cases.is_open());
  for (std::string line; std::getline(cases, line);) {
    const auto known = nlohmann::json::parse(line);
    data::Dataset trace{.starts = {0, known["verdicts"].size()}};
    for (const auto& [name, cells] : known["trace"].items()) {
      trace.columns.push_back(column_of(name, cells));
    }
    const ir::NodeId formula = sema::parse_formula(graph, known["formula"]);
    for (const std::string key : {"verdicts", "robustness"}) {
      if (!known.contains(key)) continue;
      batch.add(graph, formula, key == "robustness", trace, column_of(key, known[key]).samples);
    }
  }
  for (const char* compiler : {"gcc", "clang-19"}) {
    batch.expect_right_results(compiler, {CProject::kSanitize, CProject::kStopAtFault});
  }
}

}  // namespace
}  // namespace forestl::testing
