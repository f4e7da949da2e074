#include "runtime/script/objects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/rewrite.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "runtime/mining/learn/overfitting.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/score_table.hpp"
#include "runtime/text_table.hpp"

namespace forestl::script {
namespace {

using sema::Terms;

using sema::names_of;

std::string show_sample(const data::Column& column, std::size_t row) {
  const double sample = column.samples[row];
  const bool rounds =
      column.signal.type == ir::SignalType::Real && column.signal.role != ir::Role::Time;
  return rounds && !std::isnan(sample) ? fmt::format("{:.6g}", sample) : column.signal.show(sample);
}

std::string show_data(const Data& data, const Terms& /*terms*/) {
  constexpr std::size_t kRows = 10;
  constexpr std::size_t kColumns = 12;
  const data::Dataset& dataset = data.dataset;
  const auto columns = std::span(dataset.columns).first(std::min(kColumns, dataset.columns.size()));
  std::vector<TextTable::Column> headings;
  for (const data::Column& column : columns) headings.push_back({column.signal.name});
  TextTable table(headings);
  const std::size_t rows = std::min(kRows, dataset.rows());
  for (std::size_t row = 0; row < rows; ++row) {
    std::vector<std::string> cells;
    for (const data::Column& column : columns) cells.push_back(show_sample(column, row));
    table.add(cells);
  }
  std::vector<std::string> more;
  if (rows < dataset.rows()) more.push_back(counted(dataset.rows() - rows, "more row"));
  if (columns.size() < dataset.columns.size()) {
    more.push_back(counted(dataset.columns.size() - columns.size(), "more column"));
  }
  return fmt::format("{} in {}, from {}\n{}{}", counted(dataset.rows(), "row"),
                     counted(dataset.traces(), "trace"), dataset.name, table.text(),
                     more.empty() ? "" : "\n... " + sema::joined(more));
}

/// With its outputs by name: in `guard.forbidden` they are equations, which can be of any length.
std::string show_guard(const ir::Controller::Guard& guard, const Terms& terms) {
  const ir::NodeId cause = ir::simplify(terms.graph, guard.cause);
  if (cause == guard.forbidden) return terms.print(cause);
  if (const auto shifted = ir::shift(terms.graph, cause, guard.lead)) return terms.print(*shifted);
  return fmt::format("{}, {} later", terms.print(cause),
                     counted(static_cast<std::size_t>(guard.lead), "step"));
}

std::string show_controller(const Controller& object, const Terms& terms) {
  const ir::Controller& controller = object.controller;
  const std::string controls = sema::abridged(names_of(controller.controls));
  if (controller.guards.empty())
    return fmt::format("a controller of {} that forbids nothing", controls);
  TextTable table(
      {{"#"}, {"lead"}, {"forbids a control that makes this true", TextTable::Align::Left}});
  for (std::size_t i = 0; i < controller.guards.size(); ++i) {
    const ir::Controller::Guard& guard = controller.guards[i];
    table.add({std::to_string(i + 1), std::to_string(guard.lead), show_guard(guard, terms)});
  }
  return fmt::format("a controller of {}\n{}", controls, table.text());
}

/// "tp 836, fp 1, ...; precision 0.999, ...", on one line.
std::string show_score(const mining::Score& score) {
  return fmt::format("tp {}, fp {}, fn {}, tn {}; precision {:.4f}, recall {:.4f}, F{} {:.4f}",
                     score.tp, score.fp, score.fn, score.tn, score.precision(), score.recall(),
                     score.beta, score.f_beta());
}

std::string show_events(const mining::EventScore& events) {
  std::string text =
      fmt::format("caught {} of {}, {} early; {}", events.caught, counted(events.total, "event"),
                  events.early, counted(events.false_alarms, "false alarm"));
  if (const auto rate = events.false_alarms_per_hour)
    text += fmt::format(", {:.3g} an hour", *rate);
  if (const auto lead = events.median_lead) text += fmt::format("; median lead {}", *lead);
  return text;
}

/// A warning is of use by the events that it catches, so they get a line too.
template <class T>
std::string show_scores(const T& result) {
  const std::string steps = show_score(result.score);
  return result.scoring.ahead == 0 ? steps : steps + "\n" + show_events(result.score.events);
}

/// The fields that scores, fits and causes share.
template <class T>
Describe<T> with_score(std::string name) {
  return Describe<T>(std::move(name))
      .field("tp", [](const T& result) { return result.score.tp; })
      .field("fp", [](const T& result) { return result.score.fp; })
      .field("fn", [](const T& result) { return result.score.fn; })
      .field("tn", [](const T& result) { return result.score.tn; })
      .field("precision", [](const T& result) { return result.score.precision(); })
      .field("recall", [](const T& result) { return result.score.recall(); })
      .field("accuracy", [](const T& result) { return result.score.accuracy(); })
      .field("f_beta", [](const T& result) { return result.score.f_beta(); })
      .field("events", [](const T& result) { return Events{result.score.events}; });
}

/// Likewise, with how they were scored.
template <class T>
Describe<T> with_scoring(std::string name) {
  return with_score<T>(std::move(name))
      .field("warmup", [](const T& result) { return result.scoring.warmup; })
      .field("ahead", [](const T& result) { return result.scoring.ahead; })
      .field("per_trace", [](const T& result) { return result.scoring.per_trace; });
}

template <class T>
double always_true(const T& result) {
  return mining::learn::always_true(result.score).f_beta();
}

auto part_of_trial(mining::Scorecard mining::Validation::* steps) {
  return [steps](const Mined& mined) {
    return mined.validation ? std::optional(Part{*mined.validation.*steps}) : std::nullopt;
  };
}

}  // namespace

std::string show_mined(const Mined& mined, const Terms& terms, const std::string& scores) {
  const std::string found =
      mined.causes.empty() ? "no cause found" : show_causes(mined.causes, terms);
  return fmt::format("{}\n{}\nstopped: {}{}", found, scores, mined.stopped,
                     mined.exhaustive ? "" : " (not exhaustive)");
}

std::string show_causes(const std::vector<mining::Cause>& causes, const Terms& terms) {
  TextTable table({{"#"}, {"tp"}, {"fp"}, {"gain"}, {"cause", TextTable::Align::Left}});
  const auto add = [&](std::string number, const mining::Cause& cause) {
    table.add({std::move(number), std::to_string(cause.tp), std::to_string(cause.fp),
               fmt::format("{:.4f}", cause.gain), terms.print(cause.formula)});
  };
  for (std::size_t i = 0; i < causes.size(); ++i) {
    add(std::to_string(i + 1), causes[i]);
    table.add({"", "", "", "", "  " + report::sentence(terms.graph, causes[i].formula)});
    for (const mining::Cause& alternative : causes[i].alternatives) add("or", alternative);
  }
  return table.text();
}

const ObjectType& Data::type() {
  static const ObjectType type =
      Describe<Data>("dataset")
          .field("traces", [](const Data& data) { return data.dataset.traces(); })
          .field("rows", [](const Data& data) { return data.dataset.rows(); })
          .field("signals", [](const Data& data) { return names_of(data.dataset.signals()); })
          .schema([](const Data& data) { return schema_of(data.dataset); })
          .text(show_data);
  return type;
}

const ObjectType& Controller::type() {
  static const ObjectType type =
      Describe<Controller>("controller")
          .field("controls", [](const Controller& it) { return names_of(it.controller.controls); })
          .field("causes", [](const Controller& it) { return it.controller.causes(); })
          .field("fallback",
                 [](const Controller& it) -> std::string {
                   return it.controller.fallback == ir::Fallback::Random ? "random" : "fewest";
                 })
          .text(show_controller);
  return type;
}

const ObjectType& Events::type() {
  static const ObjectType type =
      Describe<Events>("score by events")
          .field("total", &Events::total)
          .field("caught", &Events::caught)
          .field("early", &Events::early)
          .field("false_alarms", &Events::false_alarms)
          .field("false_alarms_per_hour", &Events::false_alarms_per_hour)
          .field("median_lead", &Events::median_lead)
          .text([](const Events& events, const Terms&) { return show_events(events); });
  return type;
}

const ObjectType& Scored::type() {
  static const ObjectType type = with_scoring<Scored>("score").text(
      [](const Scored& scored, const Terms&) { return show_scores(scored); });
  return type;
}

const ObjectType& Part::type() {
  static const ObjectType type =
      with_score<Part>("partial score")
          .field("always_true", always_true<Part>)
          .text([](const Part& part, const Terms&) { return show_score(part.score); });
  return type;
}

const ObjectType& Fitted::type() {
  static const ObjectType type =
      with_scoring<Fitted>("fit")
          .formula(&Fitted::formula)
          .field("parameters", &Fitted::parameters)
          .text([](const Fitted& fit, const Terms& terms) {
            return fmt::format("{}\nparameters {}\n{}", terms.print(fit.formula),
                               sema::show(fit.parameters, terms), show_scores(fit));
          });
  return type;
}

std::vector<Cause> Cause::all(const std::vector<mining::Cause>& causes, const ir::Graph& graph) {
  std::vector<Cause> objects;
  for (const mining::Cause& cause : causes) objects.push_back({cause, &graph});
  return objects;
}

const ObjectType& Cause::type() {
  static const ObjectType type =
      Describe<Cause>("cause")
          .formula(&Cause::formula)
          .field("sentence",
                 [](const Cause& cause) { return report::sentence(*cause.graph, cause.formula); })
          .field("tp", &Cause::tp)
          .field("fp", &Cause::fp)
          .field("gain", &Cause::gain)
          // Untyped, since a type cannot name itself while it is being described.
          .field("alternatives",
                 [](const Cause& cause) { return Value(all(cause.alternatives, *cause.graph)); })
          .text([](const Cause& cause, const Terms& terms) { return terms.print(cause.formula); });
  return type;
}

const ObjectType& Mined::type() {
  static const ObjectType type =
      with_scoring<Mined>("causes")
          .formula(&Mined::formula)
          .field("causes", [](const Mined& mined) { return Cause::all(mined.causes, mined.graph); })
          .field("exhaustive", &Mined::exhaustive)
          .field("stopped", &Mined::stopped)
          .field("always_true", always_true<Mined>)
          .field("training", part_of_trial(&mining::Validation::training))
          .field("held_back", part_of_trial(&mining::Validation::held_back))
          .field("warnings", &Mined::warnings)
          .text([](const Mined& mined, const Terms& terms) {
            return show_mined(mined, terms,
                              mined.validation ? score_table(mined) : show_scores(mined));
          });
  return type;
}

}  // namespace forestl::script
