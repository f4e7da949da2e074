#include <fmt/format.h>

#include "compiler/ir/analysis.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/objects.hpp"

namespace forestl::script {
namespace {

double beta_of(const Call& call) {
  return call.number("beta", 0, ir::kLargestBeta);
}

std::int64_t warmup_for(const Call& call, ir::NodeId formula, const data::Dataset& dataset) {
  if (call.has("warmup")) return call.steps("warmup", call.schema(dataset));
  if (const std::optional<Value> mined = call.value("formula").field("warmup"))
    return mined->integer();
  const std::int64_t length = ir::length(call.terms().graph, formula);
  return length == ir::kUnbounded ? 0 : length;
}

Value score(Call& call) {
  Scored result{.data = call.value("data").share<Data>()};
  const data::Dataset& dataset = result.data->dataset;
  result.label = call.formula("label", dataset);
  result.formula = call.formula("formula", dataset);
  result.warmup = warmup_for(call, result.formula, dataset);
  Context& context = call.context();
  const Stopwatch stopwatch(context, "evaluation");
  result.score = mining::score(mining::make_target(context, dataset, result.label, result.warmup),
                               data::verdicts(context, dataset, result.formula), beta_of(call));
  if (const mining::Score& found = result.score; found.tp + found.fp + found.fn + found.tn == 0) {
    context.warn({fmt::format("no step is left to score after a warm-up of {}", result.warmup),
                  "give a smaller `warmup`", call.span()});
  }
  return result;
}

Value fit(Call& call) {
  const std::shared_ptr<const Data> data = call.value("data").share<Data>();
  const sema::Schema schema = call.schema(data->dataset);
  const ir::NodeId label = call.formula("label", data->dataset);
  const ir::Template shape = call.shape("template", schema);
  std::optional<std::int64_t> warmup;
  if (call.has("warmup")) warmup = call.steps("warmup", schema);
  const mining::Fit best =
      mining::fit(call.context(), data->dataset, label, shape, beta_of(call), warmup);

  std::vector<std::string> names;
  std::vector<Value> values;
  for (std::size_t i = 0; i < best.arguments.size(); ++i) {
    names.push_back(shape.parameters[i].name);
    values.push_back(call.terms().value_of(best.arguments[i]));
  }
  return Fitted{{best.score, best.formula, best.warmup, data, label}, {names, sema::List(values)}};
}

Value mine(Call& call) {
  const std::shared_ptr<const Data> data = call.value("data").share<Data>();
  const ir::NodeId label = call.formula("label", data->dataset);
  const ir::SearchSettings settings = call.settings(call.schema(data->dataset));
  const mining::Causes causes = mining::mine(call.context(), data->dataset, label, settings);
  for (const std::string& warning : causes.warnings) call.context().warn({warning});
  return Mined{causes, data, label, settings, call.context().graph};
}

}  // namespace

std::vector<Builtin> mining_builtins() {
  const Parameter data{"data", type_of<Data>()};
  const Parameter label{"label", kFormula};
  const Parameter beta{"beta", kReal, 1.0};
  const Parameter warmup{"warmup", kTime, kOptional};
  return {
      {{"score",
        "How well a formula predicts a label.",
        {data, label, {"formula", kFormula}, beta, warmup},
        type_of<Scored>()},
       score},
      {{"fit",
        "The instance of a template that predicts a label best.",
        {data, label, {"template", type_of<sema::Template>()}, beta, warmup},
        type_of<Fitted>()},
       fit},
      {{"mine", "The causes of a label: it adds the best one until none gains enough.",
        sema::with_settings({data, label, {"search", type_of<sema::Search>(), kOptional}}),
        type_of<Mined>()},
       mine},
  };
}

}  // namespace forestl::script
