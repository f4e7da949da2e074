#include "runtime/report/report.hpp"

#include <fmt/format.h>

#include <deque>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/sema/show.hpp"
#include "runtime/report/text.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/control_objects.hpp"
#include "runtime/script/session.hpp"
#include "runtime/script/verified.hpp"

namespace forestl::script {
namespace {

using report::Fact;
using report::Report;

void add_origin(Report& page, const Data& data) {
  std::vector<Fact> facts{{"data", report::without_backticks(data.dataset.name)}};
  if (data.seed) facts.push_back({"seed of the simulation", std::to_string(*data.seed)});
  page.settings.insert(page.settings.begin(), facts.begin(), facts.end());
}

Report on_data(const Call& call, const Data& data) {
  Report page{.title = data.dataset.name, .runs = {{"Data", &data.dataset}}};
  if (call.has("label")) page.label = call.formula("label", data.dataset);
  add_origin(page, data);
  return page;
}

Report on_causes(const Call& call, const Mined& mined) {
  Report page = report::report_on(call.context().graph, mined.data->dataset, mined.label, mined,
                                  mined.settings);
  add_origin(page, *mined.data);
  return page;
}

Report on_score(const Call& call, const Scored& scored) {
  Report page{.title = "Causes in " + scored.data->dataset.name,
              .label = scored.label,
              .causes = ir::disjuncts(call.context().graph, scored.formula),
              .beta = scored.score.beta,
              .scoring = scored.scoring,
              .runs = {{"Data", &scored.data->dataset, true}},
              .settings = {{"beta", ir::print_number(scored.score.beta)},
                           {"warmup", std::to_string(scored.scoring.warmup)}}};
  const auto [warmup, ahead, per_trace] = scored.scoring;
  if (ahead > 0) page.settings.push_back({"ahead", std::to_string(ahead)});
  if (per_trace) page.settings.push_back({"per_trace", "true"});
  add_origin(page, *scored.data);
  return page;
}

std::vector<Fact> settings_of(const Call& call, const Refined& refined) {
  const control::Problem& problem = refined.problem;
  const bool refines = refined.method == control::Method::Refine;
  std::vector<Fact> facts{{"method", refines ? "refine" : "synthesize"},
                          {"system", problem.system.name}};
  for (const sema::Argument& argument : refined.system->arguments) {
    facts.push_back({argument.name, sema::show(argument.value, call.terms())});
  }
  if (problem.policy != nullptr) facts.push_back({"policy", problem.policy->name});
  facts.insert(facts.end(), {{"seed", std::to_string(problem.seed)},
                             {"traces", std::to_string(problem.traces)},
                             {"steps", std::to_string(problem.steps)},
                             {"target", ir::print_number(problem.target)},
                             {"max_rounds", ir::print_number(sema::amount(problem.max_rounds))}});
  if (!refines) facts.push_back({"max_traces", std::to_string(problem.max_traces)});
  std::ranges::move(report::facts_of(call.context().graph, problem.search),
                    std::back_inserter(facts));
  return facts;
}

/// A refinement keeps no traces, so its first sample is simulated again, into `samples`.
Report on_refinement(const Call& call, const Refined& refined, std::deque<data::Dataset>& samples) {
  const control::Problem& problem = refined.problem;
  Report page{.title = "A controller for " + problem.system.name,
              .remark = fmt::format("It forbids each control that would make a cause true. The "
                                    "search stopped: {}.",
                                    refined.stopped),
              .label = problem.label,
              .causes = refined.controller.causes(),
              .settings = settings_of(call, refined)};
  if (const auto& verdict = refined.verification) {
    page.remark +=
        fmt::format(" The verdict is {}: {}.", name(verdict->verdict), control::basis(*verdict));
  }
  for (const control::Round& round : refined.rounds) {
    page.rounds.push_back({round.violations, std::max<std::int64_t>(round.steps, 1)});
  }
  const auto in_round = [&](std::size_t number) {
    const Report::Round& round = page.rounds[number];
    return Fact{
        fmt::format("violations in round {}", number),
        report::percent(static_cast<double>(round.violations) / static_cast<double>(round.steps))};
  };
  page.headlines = {{"causes", std::to_string(page.causes.size())}, in_round(0)};
  if (page.rounds.size() > 1) page.headlines.push_back(in_round(page.rounds.size() - 1));
  if (const auto& assessed = refined.assessment) {
    page.headlines.push_back({"violations in " + report::counted(assessed->traces, "new trace"),
                              report::grouped(assessed->violations)});
    page.headlines.push_back({"controls left free", report::percent(assessed->freedom)});
    if (const auto each = assessed->freedom_per_control; each && assessed->has_many_controls()) {
      page.headlines.push_back({"freedom per control", report::percent(*each)});
    }
  }
  for (const ir::Controller* controller :
       {static_cast<const ir::Controller*>(nullptr), &refined.controller}) {
    samples.push_back(simulation::simulate(
        call.context(),
        {problem.system, problem.policy, controller, problem.traces, problem.steps, problem.seed}));
    page.runs.push_back(
        {controller == nullptr ? "Without a controller" : "With the controller", &samples.back()});
  }
  return page;
}

Report on_verification(const Verified& verified) {
  const bool is_explored = verified.method == control::Verification::Method::Exhaustive;
  Report page{.label = verified.label, .causes = verified.controller.causes()};
  if (is_explored) page.headlines = {{"states explored", report::grouped(verified.states)}};
  const std::string basis = fmt::format("It is {}.", verified.basis);
  if (verified.verdict == control::Verdict::Unknown) {
    page.title = "The verdict on the controller is unknown";
    page.remark = basis;
    return page;
  }
  if (verified.verdict == control::Verdict::Safe) {
    page.title = "The controller is safe";
    page.remark = "No run of the closed loop reaches the label." + (is_explored ? "" : " " + basis);
    return page;
  }
  const data::Dataset& trace = verified.counterexample->dataset;
  page.title = "The controller is not safe";
  page.remark =
      is_explored ? "Below is a shortest run that the controller allows and that reaches the label."
                  : basis + " Below is that run.";
  page.headlines.push_back({"step of the violation", std::to_string(trace.rows() - 1)});
  page.runs = {{"Counterexample", &trace}};
  return page;
}

Report page_for(const Call& call, std::deque<data::Dataset>& samples) {
  const Value& value = call.value("value");
  if (const auto* data = value.get<Data>()) return on_data(call, *data);
  if (call.has("label")) call.fail("label", "only a dataset takes a `label`; a result has its own");
  if (const auto* mined = value.get<Mined>()) return on_causes(call, *mined);
  if (const auto* scored = value.get<Scored>()) return on_score(call, *scored);
  if (const auto* fitted = value.get<Fitted>()) return on_score(call, *fitted);
  if (const auto* refined = value.get<Refined>()) return on_refinement(call, *refined, samples);
  if (const auto* verified = value.get<Verified>()) return on_verification(*verified);
  call.fail("value", "there is no report on " + sema::describe(value.type()),
            "give a dataset, or the result of `mine`, `fit`, `score`, `refine`, `synthesize` or "
            "`verify`");
}

Value write_report(Call& call) {
  const std::string& path = call.output_path();
  report::check_report_path(path);
  std::deque<data::Dataset> samples;
  Report page = page_for(call, samples);
  if (call.has("title")) page.title = call.text("title");
  if (call.has("test")) {
    if (page.runs.empty() || !page.runs.front().scored) {
      call.fail("test", "only causes, a fit or a score can be scored on `test`");
    }
    page.runs.push_back({"Test data", &call.object<Data>("test").dataset, true});
  }
  page.settings.insert(page.settings.begin(),
                       {{"script", call.span().source->name},
                        {"--seed", std::to_string(call.session().options().seed)}});
  report::write_report(call.context(), page, path);
  return {};
}

}  // namespace

std::vector<Builtin> report_builtins() {
  return {
      {{"report",
        "Writes a result or a dataset as a page (.html) or as one figure (.svg).",
        {{"value", kAny},
         {"path", kText},
         {"title", kText, kOptional},
         {"label", kFormula, kOptional},
         {"test", type_of<Data>(), kOptional}}},
       write_report},
  };
}

}  // namespace forestl::script
