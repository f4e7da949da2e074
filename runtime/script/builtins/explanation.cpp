#include <algorithm>

#include "runtime/report/explain.hpp"
#include "runtime/report/explain_controller.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/script/session.hpp"

namespace forestl::script {
namespace {

using sema::List;
using sema::Record;

/// Each run as its first and last step.
Value runs_of(const report::Steps& steps) {
  std::vector<Value> runs;
  for (const auto [first, last] : steps.runs()) runs.emplace_back(List({first, last}));
  return List(std::move(runs));
}

struct Explained : report::Explanation {
  const ir::Graph* graph;
  std::string text;

  std::vector<Record> sample_records() const {
    std::vector<Record> records;
    for (const auto& [signal, steps] : samples) {
      records.push_back({{"signal", "steps"}, List({signal, runs_of(steps)})});
    }
    return records;
  }

  std::vector<Record> finding_records() const {
    std::vector<Record> records;
    for (const Finding& finding : findings) {
      const bool is_formula = ir::is_formula((*graph)[finding.node].op);
      records.push_back(
          {{"part", "verdict", "steps", "reasons"},
           List({sema::Term{finding.node, is_formula}, is_formula ? finding.verdict : Value(),
                 runs_of(finding.steps), finding.reasons})});
    }
    return records;
  }

  static const ObjectType& type() {
    static const ObjectType type =
        Describe<Explained>("explanation")
            .field("trace", &Explained::trace)
            .field("step", &Explained::step)
            .field("verdict", &Explained::verdict)
            .field("vacuous", &Explained::vacuous)
            .field("samples", &Explained::sample_records)
            .field("findings", &Explained::finding_records)
            .text([](const Explained& it, const sema::Terms&) { return it.text; });
    return type;
  }
};

struct Choices : report::Choices {
  std::shared_ptr<const Controller> owner;
  std::string text;

  std::vector<Record> control_records() const {
    const ir::Controller& controller = owner->controller;
    std::vector<Record> records;
    for (const Choice& choice : list) {
      std::vector<ir::NodeId> causes;
      for (const std::size_t guard : choice.forbidden_by)
        causes.push_back(controller.guards[guard].cause);
      const std::string control = report::describe(controller, choice);
      records.push_back({{"control", "forbidden_by"}, List({control, causes})});
    }
    return records;
  }

  static const ObjectType& type() {
    static const ObjectType type =
        Describe<Choices>("choices")
            .field("trace", &Choices::trace)
            .field("step", &Choices::step)
            .field("allowed", &Choices::allowed)
            .field("dead_end", &Choices::is_dead_end)
            .field("freedom", &Choices::freedom)
            .field("freedom_per_control", &Choices::freedom_per_control)
            .field("controls", &Choices::control_records)
            .text([](const Choices& it, const sema::Terms&) { return it.text; });
    return type;
  }
};

Value explain(Call& call) {
  Context& context = call.context();
  const data::Dataset& dataset = call.object<Data>("data").dataset;
  const std::int64_t step = call.integer("step", -ir::kUnbounded + 1);
  const std::int64_t trace = call.integer("trace", -ir::kUnbounded + 1);
  const bool utf8 = call.session().options().terminal().utf8;
  if (const Value& subject = call.value("formula"); subject.get<Controller>() != nullptr) {
    const ir::Controller& controller = subject.as<Controller>().controller;
    const report::Choices choices = report::explain(context, dataset, controller, step, trace);
    return Choices{choices, subject.share<Controller>(),
                   report::describe(context.graph, controller, choices, utf8)};
  }
  const report::Explanation found =
      report::explain(context, dataset, call.formula("formula", dataset), step, trace);
  return Explained{found, &context.graph, report::describe(context.graph, dataset, found, utf8)};
}

sema::Type explanation_type(std::string_view /*name*/, std::span<const sema::Type> arguments) {
  if (std::ranges::count(arguments, type_of<Controller>()) > 0) return type_of<Choices>();
  return std::ranges::count(arguments, kAny) > 0 ? kAny : type_of<Explained>();
}

Value sentence(Call& call) {
  const ir::Graph& graph = call.context().graph;
  if (!call.has("data")) return report::sentence(graph, call.formula("formula"));
  return report::sentence(graph, call.formula("formula", call.object<Data>("data").dataset));
}

}  // namespace

std::vector<Builtin> explanation_builtins() {
  return {
      {{.name = "explain",
        .help =
            "Why a formula has its verdict at a step, or which causes forbid each control there.",
        .parameters = {{"data", type_of<Data>()},
                       {"formula", either(kFormula, type_of<Controller>())},
                       {"step", kInt},
                       {"trace", kInt, 0}},
        .result = kAny,
        .infer = explanation_type},
       explain},
      {{"sentence",
        "A formula in plain English. One with durations needs the data that gives their period.",
        {{"formula", kFormula}, {"data", type_of<Data>(), kOptional}},
        kText},
       sentence},
  };
}

}  // namespace forestl::script
