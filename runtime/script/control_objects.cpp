#include "runtime/script/control_objects.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/control/rounds.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/text_table.hpp"

namespace forestl::script {
namespace {

using sema::Terms;
using Action = control::Round::Action;

/// Three decimals would show a freedom below this as 0.000.
constexpr double kTinyFreedom = 0.0005;

std::string show_freedom(double freedom) {
  return freedom > 0 && freedom < kTinyFreedom ? fmt::format("{:.2e}", freedom)
                                               : fmt::format("{:.3f}", freedom);
}

std::string show_freedom(const control::Assessment& result) {
  if (!result.freedom_per_control) return "below 1e-308";
  if (!result.has_many_controls()) return show_freedom(result.freedom);
  return fmt::format("{} ({} per control)", show_freedom(result.freedom),
                     show_freedom(*result.freedom_per_control));
}

std::string show_attack(const control::Assessment& result) {
  const std::string freedom =
      fmt::format("freedom {}, {}", show_freedom(result), counted(result.dead_ends, "dead end"));
  if (!result.agent) {
    return fmt::format(
        "unbroken by an attack of {}, on runs of up to {}, which is no proof\nat the least, {}",
        counted(result.total_steps, "step"), counted(result.steps, "step"), freedom);
  }
  std::string text =
      fmt::format("broken at step {} by {}", result.counterexample->rows() - 1, *result.agent);
  if (result.traces > 1) {
    text += fmt::format(", as were {} of its {}", result.violating_traces,
                        counted(result.traces, "trace"));
  }
  return fmt::format("{}\n{}; `.counterexample` has the run", text, freedom);
}

std::optional<std::shared_ptr<const Data>> as_data(const data::Dataset* trace) {
  if (trace == nullptr) return {};
  return std::make_shared<const Data>(Data{*trace});
}

std::string show_assessment(const control::Assessment& result) {
  if (result.is_hostile) return show_attack(result);
  std::string length = counted(result.steps, "step");
  if (result.total_steps < result.traces * result.steps) {
    length = fmt::format("up to {}, {} in all", length, result.total_steps);
  }
  std::string text = fmt::format("{} in {} of {}", counted(result.violations, "violation"),
                                 counted(result.traces, "fresh trace"), length);
  if (result.violations > 0) {
    text += fmt::format(": {:.3g}% of the steps, in {}", 100 * result.rate,
                        counted(result.violating_traces, "trace"));
  }
  if (result.first_step_violations > 0) {
    text += fmt::format("; {} at step 0", result.first_step_violations);
  }
  text += fmt::format(
      "\nthe chance that a trace has one is at most {:.3g}%, with 95% confidence\nfreedom {}, {}",
      100 * result.upper_bound, show_freedom(result), counted(result.dead_ends, "dead end"));
  if (result.overrides) {
    text += fmt::format(", the policy overridden at {:.3g}% of the steps", 100 * *result.overrides);
  }
  return text;
}

/// The paper's table: each round's violations, and the causes that were mined from them.
std::string show_refinement(const Refined& result, const Terms& terms) {
  TextTable table({{"round"}, {"violations"}, {"tp"}, {"fp"}, {"cause", TextTable::Align::Left}});
  for (std::size_t i = 0; i < result.rounds.size(); ++i) {
    const control::Round& round = result.rounds[i];
    std::string number = std::to_string(i);
    std::string violations = std::to_string(round.violations);
    if (round.action == Action::Stop) {
      table.add({number, violations});
    } else if (round.added.empty()) {
      table.add({number, violations, "", "", "(no new cause)"});
    }
    for (const mining::Cause& cause : round.added) {
      table.add({std::exchange(number, ""), std::exchange(violations, ""), std::to_string(cause.tp),
                 std::to_string(cause.fp), terms.print(cause.formula)});
      table.add({"", "", "", "", "  " + report::sentence(terms.graph, cause.formula)});
    }
  }
  return table.text();
}

std::string change_in(const control::Round& round) {
  const std::string added = counted(std::ssize(round.added), "cause");
  const std::string removed = counted(std::ssize(round.removed), "cause");
  if (round.action == Action::Stop) return "";
  if (round.added.empty() && round.removed.empty()) return "none that is better";
  if (round.removed.empty()) return "added " + added;
  if (round.added.empty()) return "dropped " + removed;
  return fmt::format("replaced {} by {}", removed, round.added.size());
}

std::string show_synthesis(const Refined& result, const Terms& terms) {
  TextTable rounds({{"round"},
                    {"causes"},
                    {"violations"},
                    {"steps"},
                    {"freedom"},
                    {"change", TextTable::Align::Left}});
  for (std::size_t i = 0; i < result.rounds.size(); ++i) {
    const control::Round& round = result.rounds[i];
    const std::size_t causes = control::causes_after(std::span(result.rounds).first(i)).size();
    rounds.add({std::to_string(i), std::to_string(causes), std::to_string(round.violations),
                std::to_string(round.steps), show_freedom(round.freedom.value_or(1)),
                change_in(round)});
  }
  if (result.causes.empty()) return rounds.text();
  return rounds.text() + "\n\n" + show_causes(result.causes, terms);
}

std::string show_refined(const Refined& result, const Terms& terms) {
  const bool is_paper = result.method == control::Method::Refine;
  std::string text = fmt::format(
      "{}\nstopped: {}", is_paper ? show_refinement(result, terms) : show_synthesis(result, terms),
      result.stopped);
  if (result.assessment) text += "\n" + show_assessment(*result.assessment);
  if (result.simulator_steps > 0)
    text += "\nthe simulator took " + counted(result.simulator_steps, "step");
  if (const auto& verdict = result.verification) {
    text += fmt::format("\n{}: {}", name(verdict->verdict), control::basis(*verdict));
    if (result.problem.policy != nullptr)
      text += "; with the policy " + result.problem.policy->name;
  }
  return text;
}

}  // namespace

const ObjectType& Assessed::type() {
  static const ObjectType type =
      Describe<Assessed>("assessment")
          .field("violations", &Assessed::violations)
          .field("rate", &Assessed::rate)
          .field("upper_bound", &Assessed::upper_bound)
          .field("freedom", &Assessed::freedom)
          .field("freedom_per_control", &Assessed::freedom_per_control)
          .field("dead_ends", &Assessed::dead_ends)
          .field("overrides", [](const Assessed& result) { return result.overrides.value_or(0); })
          .field("violating_traces", &Assessed::violating_traces)
          .field("traces", &Assessed::traces)
          .field("steps", &Assessed::steps)
          .field("total_steps", &Assessed::total_steps)
          .field("agent", &Assessed::agent)
          .field("counterexample",
                 [](const Assessed& result) { return as_data(result.counterexample.get()); })
          .text([](const Assessed& result, const Terms&) { return show_assessment(result); });
  return type;
}

const ObjectType& Round::type() {
  static const ObjectType type =
      Describe<Round>("round")
          .field("violations", &Round::violations)
          .field("steps", &Round::steps)
          .field("freedom", &Round::freedom)
          .field("freedom_per_control",
                 [](const Round& round) -> std::optional<double> {
                   if (!round.freedom) return {};
                   return ir::freedom_per_control(*round.freedom, round.controls);
                 })
          .field("added", [](const Round& round) { return Cause::all(round.added, *round.graph); })
          .field("removed", &Round::removed);
  return type;
}

const ObjectType& Refined::type() {
  static const ObjectType type =
      Describe<Refined>("refinement")
          .field("violations", &Refined::violations)
          .field("rounds",
                 [](const Refined& result) {
                   return std::ssize(result.rounds) -
                          std::ranges::count(result.rounds, Action::Stop, &control::Round::action);
                 })
          .formula(&Refined::formula)
          .field("causes",
                 [](const Refined& result) { return Cause::all(result.causes, result.graph); })
          .field("controller", [](const Refined& result) { return Controller{result.controller}; })
          .field("stopped", &Refined::stopped)
          .field("history",
                 [](const Refined& result) {
                   std::vector<Round> rounds;
                   for (const control::Round& round : result.rounds) {
                     rounds.push_back({round, &result.graph, result.controller.controls.size()});
                   }
                   return rounds;
                 })
          .field("assessment",
                 [](const Refined& result) -> std::optional<Assessed> {
                   if (!result.assessment) return {};
                   return Assessed{*result.assessment};
                 })
          .field("verdict",
                 [](const Refined& result) {
                   return std::string(name(result.verification ? result.verification->verdict
                                                               : control::Verdict::Unknown));
                 })
          .field("method",
                 [](const Refined& result) -> std::optional<std::string> {
                   if (!result.verification) return {};
                   return std::string(name(result.verification->method));
                 })
          .field("counterexample",
                 [](const Refined& result) {
                   const auto& verdict = result.verification;
                   return as_data(verdict && verdict->counterexample ? &*verdict->counterexample
                                                                     : nullptr);
                 })
          .field("simulated_steps", &Refined::simulated_steps)
          .field("simulator_steps", &Refined::simulator_steps)
          .text(show_refined);
  return type;
}

}  // namespace forestl::script
