#include "compiler/sema/formula.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "compiler/engine/monitor.hpp"
#include "compiler/ir/print.hpp"
#include "runtime/data/evaluate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"

namespace forestl::sema {
namespace {

using ::testing::HasSubstr;

/// The language refuses this, as a likely slip for `delay(x)`, unless it was saved.
bool compares_with_itself(const ir::Graph& graph, ir::NodeId root) {
  return std::ranges::any_of(graph.reachable(root), [&](ir::NodeId id) {
    const ir::Op op = graph[id].op;
    return ir::is_comparison(op) && op != ir::Op::Equal &&
           graph[id].inputs[0] == graph[id].inputs[1];
  });
}

TEST(FormulaText, ParsesBackToTheNodeThatWasPrinted) {
  int checked = 0;
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    ir::Graph graph;
    const ir::NodeId formula =
        testing::Generator(seed).formula(graph, 1 + static_cast<int>(seed % 5));
    if (compares_with_itself(graph, formula)) continue;
    const std::string text = ir::print(graph, formula);
    ASSERT_EQ(parse_formula(graph, text), formula) << text;
    ++checked;
  }
  EXPECT_GT(checked, 1000);
}

TEST(FormulaText, KeepsOddNamesAndConstantsBitForBit) {
  ir::Graph graph;
  for (const char* name :
       {"a`b", "`", "two\nlines", "in", "min", "always", "G", "S", "Größe", "2x"}) {
    for (const double number :
         {1e100, -0.0, 5e-324, 0.1 + 0.2, -ir::kInfinity, 0x1p63, std::nan("")}) {
      const ir::NodeId signal = graph.signal(name);
      const ir::NodeId formula =
          graph.binary(ir::Op::And, graph.temporal(ir::Op::Since, {1, 2}, signal, signal),
                       graph.binary(ir::Op::Less, signal, graph.number(number)));
      EXPECT_EQ(parse_formula(graph, ir::print(graph, formula)), formula) << name << number;
    }
  }
  const ir::NodeId text =
      graph.binary(ir::Op::Equal, graph.signal("m"), graph.text("\"\\\n\r\t#`"));
  EXPECT_EQ(parse_formula(graph, ir::print(graph, text)), text);
}

TEST(FormulaText, TurnsDurationsIntoSteps) {
  ir::Graph graph;
  EXPECT_EQ(parse_formula(graph, "once[100ms,0.3s] (delay(x, 1min) > x since[2,1s] p)", 0.1),
            parse_formula(graph, "once[1,3] (delay(x, 600) > x since[2,10] p)"));
  const auto with_period = [&](const char* text, std::optional<double> period) {
    return [=, &graph] { parse_formula(graph, text, period); };
  };
  using ::testing::ThrowsMessage;
  EXPECT_THAT(with_period("once[0,250ms] p", 0.1), ThrowsMessage<Error>(HasSubstr("not a whole")));
  EXPECT_THAT(with_period("once[0,1s] p", {}), ThrowsMessage<Error>(HasSubstr("has no period")));
  EXPECT_THAT(with_period("once[1s,5] p", 0.1), ThrowsMessage<Error>(HasSubstr("[10,5] is empty")));
}

FORESTL_ON_BOTH_ENGINES(Cases);

bool is_text(const nlohmann::json& value) {
  return value.is_string() && value != "inf" && value != "-inf" && value != "nan";
}

std::vector<double> samples_of(const nlohmann::json& values) {
  std::vector<double> samples;
  for (const nlohmann::json& value : values) {
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    samples.push_back(is_text(value) ? ir::text_code(text) : std::stod(text));
  }
  return samples;
}

data::Dataset dataset_of(const nlohmann::json& trace) {
  std::vector<std::pair<std::string, std::vector<double>>> columns;
  for (const auto& [name, values] : trace.items()) columns.emplace_back(name, samples_of(values));
  data::Dataset dataset = testing::make_dataset(columns);
  for (data::Column& column : dataset.columns) {
    if (is_text(trace[column.signal.name].front())) column.signal.type = ir::SignalType::Text;
  }
  return dataset;
}

std::vector<double> step_by_step(Context& context, const data::Dataset& dataset,
                                 ir::NodeId formula) {
  const engine::VerdictMonitor monitor(context.engine, context.graph, formula);
  engine::MonitorState state = monitor.start();
  std::vector<double> verdicts;
  for (std::size_t row = 0; row < dataset.rows(); ++row) {
    std::vector<double> samples;
    for (const std::string& name : monitor.signals())
      samples.push_back(dataset.find(name)->samples[row]);
    verdicts.push_back(monitor.step(state, samples.data()) ? 1 : 0);
  }
  return verdicts;
}

TEST_P(Cases, HaveTheirVerdictsInBothFormsAndTheirRobustness) {
  std::ifstream file("tests/cases/verdicts.jsonl");
  ASSERT_TRUE(file.is_open());
  for (std::string line; std::getline(file, line);) {
    SCOPED_TRACE(line);
    const nlohmann::json one = nlohmann::json::parse(line);
    const data::Dataset dataset = dataset_of(one["trace"]);
    const ir::NodeId formula = parse_formula(graph, one["formula"].get<std::string>());

    const std::vector<double> expected = samples_of(one["verdicts"]);
    EXPECT_EQ(step_by_step(context, dataset, formula), expected);
    const data::Truth block = data::verdicts(context, dataset, formula);
    for (std::size_t row = 0; row < expected.size(); ++row)
      EXPECT_EQ(block[row], expected[row] != 0);
    if (one.contains("robustness")) {
      EXPECT_EQ(data::robustness(context, dataset, formula), samples_of(one["robustness"]));
    }
  }
}

}  // namespace
}  // namespace forestl::sema
