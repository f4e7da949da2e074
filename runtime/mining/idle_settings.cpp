#include "runtime/mining/idle_settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "runtime/note_digest.hpp"

namespace forestl::mining {
namespace {

using Kind = ir::Template::Kind;

/// Whether the search supplies the values of some parameter of one of these kinds.
bool supplies(const ir::SearchSettings& settings, std::initializer_list<Kind> kinds) {
  return std::ranges::any_of(settings.templates, [&](const ir::Template& shape) {
    return std::ranges::any_of(shape.parameters, [&](const ir::Template::Parameter& parameter) {
      return parameter.domain.empty() && std::ranges::count(kinds, parameter.kind) > 0;
    });
  });
}

void note_beside_templates(Context& context, const ir::SearchSettings& settings) {
  if (supplies(settings, {Kind::Formula})) return;
  if (settings.given.contains("operators")) {
    context.note("`operators` has no effect, as no template has a `formula` to fill in");
  }
  if (settings.given.contains("times") && !supplies(settings, {Kind::Time})) {
    context.note(
        fmt::format("`times` has no effect{}, as no template leaves a `time` to the search",
                    settings.warmup ? "" : " but on the warm-up"));
  }
  if (supplies(settings, {Kind::Real, Kind::Int, Kind::Text})) return;
  constexpr auto kIdle = "`{}` has no effect, as no template leaves a constant to the search";
  if (!settings.domains.empty()) context.note(fmt::format(kIdle, "domain"));
  if (!settings.features.empty()) context.note(fmt::format(kIdle, "features"));
}

void note_current_controls(const Problem& problem) {
  if (problem.lag() == 0) return;
  const std::vector<ir::Signal> signals = problem.dataset.signals();
  const ir::NodeId label = ir::expand_outputs(problem.context.graph, problem.label, signals);
  if (const ir::Signal* output = ir::unforeseeable_read(problem.context.graph, label, signals)) {
    problem.context.note(fmt::format(
        "the label reads `{}`, which depends on the controls of the current step, but a cause "
        "looks at least one step back; `synthesize` also blames those controls",
        output->name));
  }
  for (const Feature& control : problem.vocabulary.controls()) {
    const std::string& name = control.signal->name;
    const auto is_control = [&](std::string_view signal) { return signal == name; };
    if (ir::newest_read(problem.context.graph, label, is_control) != 0) continue;
    problem.context.note(fmt::format(
        "the label reads the control `{}` at the current step, which a cause cannot forbid, as it "
        "looks at least one step back; `synthesize` forbids such a control directly",
        name));
  }
}

void note_ignored_controls(const Problem& problem) {
  const auto is_control = [](const data::Column& column) {
    return column.signal.role == ir::Role::Control;
  };
  if (!problem.vocabulary.controls().empty() || !problem.settings.templates.empty() ||
      std::ranges::none_of(problem.dataset.columns, is_control)) {
    return;
  }
  problem.context.note(
      "no control is left to search, so the causes are plain formulas, which no controller can "
      "avoid");
}

void note_features_of_label(const Problem& problem) {
  if (!problem.vocabulary.controls().empty() || !problem.settings.templates.empty()) return;
  const NoteDigest once_each(problem.context);
  for (const Feature& feature : problem.vocabulary.features()) {
    if (!feature.is_declared || !feature.reads_label) continue;
    problem.context.note(
        fmt::format("the feature `{}` reads a signal of the label, so only its past can be a cause",
                    ir::print(problem.context.graph, feature.written())));
  }
}

void note_unread_by_method(const Problem& problem) {
  const ir::SearchSettings& settings = problem.settings;
  const auto& note = problem.context.note;
  const auto check = [&](const ir::Setting& setting, const auto& value, const auto& usual) {
    if (value == usual) return;
    if (!settings.templates.empty() && (setting.traits & ir::Setting::kWithTemplates) == 0) {
      note(fmt::format("`{}` has no effect on a search with `templates`: that is always exact",
                       setting.name));
    } else if (settings.validation > 0 && (setting.traits & ir::Setting::kWithValidation) == 0) {
      note(fmt::format(
          "`{}` has no effect with `validation`, which revises the causes after the search",
          setting.name));
    }
  };
  const ir::SearchSettings defaults;
  ir::for_each_setting(check, settings, defaults);
  if (problem.has_beam() && settings.times.back() == ir::kUnbounded && !settings.per_trace) {
    note("`inf` among the `times` has no effect with a `beam`, which tries no unbounded window");
  }
  if (settings.derive == true && !problem.is_learned() && settings.templates.empty()) {
    note("`derive` has no effect without both `beam` and `validation`, which make the learner");
  }
  if (problem.is_learned() && settings.operators.least > 0) {
    note(
        "the lower bound of `operators` has no effect with both `beam` and `validation`: each "
        "cause grows from one term");
  }
}

}  // namespace

void note_idle_domains(Context& context, const ir::SearchSettings& settings,
                       std::span<const ir::Signal> signals) {
  const NoteDigest once_each(context);
  for (const ir::SearchSettings::Domain& domain : settings.domains) {
    const std::string_view name = context.graph[domain.feature].name;
    if (context.graph[domain.feature].op != ir::Op::Signal ||
        std::ranges::count(settings.features, domain.feature) > 0)
      continue;
    const ir::Signal* signal = ir::find_signal(signals, name);
    const bool has_atoms =
        signal != nullptr && (signal->role == ir::Role::State || signal->role == ir::Role::Control);
    if (has_atoms && std::ranges::count(settings.ignore, name) == 0) continue;
    context.note(fmt::format(
        "the `domain` of `{}` has no effect: an ignored column, a time or a counter gives no atoms",
        name));
  }
}

void note_idle_settings(const Problem& problem) {
  note_current_controls(problem);
  note_ignored_controls(problem);
  if (problem.settings.templates.empty()) {
    note_idle_domains(problem.context, problem.settings, problem.dataset.signals());
  } else {
    note_beside_templates(problem.context, problem.settings);
  }
  note_features_of_label(problem);
  note_unread_by_method(problem);
}

void note_unexpected_reads(const Problem& problem, const Causes& mined) {
  const ir::SearchSettings& settings = problem.settings;
  Context& context = problem.context;
  for (const std::string& name : ir::signal_names(context.graph, mined.formula)) {
    if (std::ranges::count(settings.ignore, name) == 0) continue;
    // `refine` ignores these on its own account, and their past is fair to read.
    if (problem.dataset.find(name)->signal.is_unforeseeable()) continue;
    context.note(
        settings.templates.empty()
            ? fmt::format("`{}` is ignored, but a cause reads it through a feature", name)
            : fmt::format("`ignore` has no effect on a template that names `{}` itself", name));
  }
  // Whoever leaves 0 out of `times` is likely to want a warning ahead.
  const auto any_signal = [](std::string_view) { return true; };
  if (settings.times.front() > 0 && settings.templates.empty() && !settings.ahead &&
      ir::newest_read(context.graph, mined.formula, any_signal) == 0) {
    context.note(
        "a cause reads the current step: `times` gives the bounds of windows, and a comparison may "
        "stand outside any; to look only further back, use a template such as `once[6,8] p`");
  }
}

}  // namespace forestl::mining
