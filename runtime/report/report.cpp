#include "runtime/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "compiler/ir/print.hpp"
#include "runtime/data/atomic_file.hpp"

namespace forestl::report {
namespace {

std::string ending_of(const std::string& path) {
  std::string ending = std::filesystem::path(path).extension();
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return ending;
}

std::string bound(std::int64_t value) {
  return value == ir::kUnbounded ? "inf" : std::to_string(value);
}

template <class Item, class Show>
std::string joined(const std::vector<Item>& items, Show show) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : ", ") + show(item);
  return text;
}

std::string times_of(const std::vector<std::int64_t>& times) {
  if (!times.empty() && times.back() - times.front() == std::ssize(times) - 1) {
    return fmt::format("{}..{}", bound(times.front()), bound(times.back()));
  }
  return "{" + joined(times, bound) + "}";
}

}  // namespace

std::vector<Fact> facts_of(const ir::Graph& graph, const ir::SearchSettings& settings) {
  std::vector<Fact> facts{
      {"beta", ir::print_number(settings.beta)},
      {"operators", fmt::format("{}..{}", settings.min_operators, bound(settings.max_operators))},
      {"patience", bound(settings.patience)},
      {"max_causes", bound(settings.max_causes)},
      {"min_gain", ir::print_number(settings.min_gain)},
      {"times", times_of(settings.times)},
      {"beam", bound(settings.beam)},
      {"validation", ir::print_number(settings.validation)},
      {"time_limit", ir::print_number(settings.time_limit)}};
  if (!settings.rates.empty()) facts.push_back({"rates", times_of(settings.rates)});
  if (settings.warmup) facts.push_back({"warmup", bound(*settings.warmup)});
  if (!settings.ignore.empty()) {
    facts.push_back({"ignore", "[" + joined(settings.ignore, ir::print_text) + "]"});
  }
  if (!settings.templates.empty()) {
    const auto name = [](const ir::Template& shape) { return shape.name; };
    facts.push_back({"templates", "[" + joined(settings.templates, name) + "]"});
  }
  for (const auto& [signal, constants] : settings.domains) {
    const auto constant = [&](ir::NodeId id) { return ir::print(graph, id); };
    facts.push_back({"domain " + ir::print_name(signal), "{" + joined(constants, constant) + "}"});
  }
  return facts;
}

Report report_on(const ir::Graph& graph, const data::Dataset& dataset, ir::NodeId label,
                 const mining::Causes& causes, const ir::SearchSettings& settings) {
  Report report{.title = "Causes in " + dataset.name,
                .remark = fmt::format("The search was {}exhaustive. It stopped: {}.",
                                      causes.exhaustive ? "" : "not ", causes.stopped),
                .warnings = causes.warnings,
                .label = label,
                .beta = causes.score.beta,
                .warmup = causes.warmup,
                .runs = {{"Training data", &dataset, true}},
                .settings = facts_of(graph, settings)};
  for (const mining::Cause& cause : causes.causes) report.causes.push_back(cause.formula);
  return report;
}

void check_report_path(const std::string& path) {
  const std::string ending = ending_of(path);
  if (ending == ".html" || ending == ".htm" || ending == ".svg") return;
  throw Error(fmt::format("cannot tell what kind of report `{}` should be", path),
              "end the name in `.html` for a page, or in `.svg` for one figure");
}

void write_report(Context& context, const Report& report, const std::string& path) {
  check_report_path(path);
  const bool is_figure = ending_of(path) == ".svg";
  data::write_file(path, is_figure ? render_svg(context, report) : render_html(context, report));
}

}  // namespace forestl::report
