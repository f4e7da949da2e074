#include "runtime/report/report.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "compiler/ir/print.hpp"
#include "runtime/data/atomic_file.hpp"
#include "runtime/data/read/text.hpp"

namespace forestl::report {
namespace {

std::string ending_of(const std::string& path) {
  return data::lower_case(std::filesystem::path(path).extension().string());
}

/// A setting as a script would write it.
struct Speller {
  const ir::Graph& graph;
  std::span<const std::string> shadowed;

  std::string operator()(double number) const { return ir::print_number(number); }
  std::string operator()(std::int64_t n) const {
    return n == ir::kUnbounded ? "inf" : std::to_string(n);
  }
  std::string operator()(bool flag) const { return flag ? "true" : "false"; }
  template <class T>
  std::string operator()(std::optional<T> given) const {
    return (*this)(given.value());
  }
  std::string operator()(const std::string& name) const { return ir::print_text(name); }
  std::string operator()(ir::NodeId node) const { return ir::print(graph, node, shadowed); }
  std::string operator()(const ir::Template& shape) const { return shape.name; }
  std::string operator()(ir::SearchSettings::Range range) const {
    return (*this)(range.least) + ".." + (*this)(range.most);
  }
  std::string operator()(const std::vector<std::int64_t>& times) const {
    const bool is_range = !times.empty() && times.back() - times.front() == std::ssize(times) - 1;
    return is_range ? (*this)(times.front()) + ".." + (*this)(times.back()) : (*this)(times, "{}");
  }
  template <class Item>
  std::string operator()(const std::vector<Item>& items, const char* brackets = "[]") const {
    std::string text;
    for (const Item& item : items) text += (text.empty() ? "" : ", ") + (*this)(item);
    return brackets[0] + text + brackets[1];
  }
};

}  // namespace

std::vector<Fact> facts_of(const ir::Graph& graph, const ir::SearchSettings& settings,
                           std::span<const std::string> shadowed) {
  const Speller spell{graph, shadowed};
  const ir::SearchSettings defaults;
  std::vector<Fact> facts;
  const auto add = [&](const ir::Setting& setting, const auto& value, const auto& usual) {
    if (value == usual && (setting.traits & ir::Setting::kAlwaysShown) == 0) return;
    facts.push_back({std::string(setting.name), spell(value)});
  };
  ir::for_each_setting(add, settings, defaults);
  for (const auto& [feature, constants] : settings.domains) {
    facts.push_back({"domain " + spell(feature), spell(constants, "{}")});
  }
  return facts;
}

std::string search_items(const ir::Graph& graph, const ir::SearchSettings& settings,
                         std::span<const std::string> shadowed) {
  std::string text;
  for (const Fact& fact : facts_of(graph, settings, shadowed)) {
    if (fact.value != "inf") text += fmt::format("  {} = {}\n", fact.name, fact.value);
  }
  return text;
}

Report report_on(const ir::Graph& graph, const data::Dataset& dataset, ir::NodeId label,
                 const mining::Causes& causes, const ir::SearchSettings& settings) {
  return {.title = "Causes in " + dataset.name,
          .remark = fmt::format("The search was {}exhaustive. It stopped: {}.",
                                causes.exhaustive ? "" : "not ", causes.stopped),
          .warnings = causes.warnings,
          .label = label,
          .causes = formulas_of(causes.causes),
          .beta = causes.score.beta,
          .scoring = causes.scoring,
          .runs = {{"Training data", &dataset, true}},
          .settings = facts_of(graph, settings)};
}

void check_report_path(const std::string& path) {
  if (data::is_among(ending_of(path), ".html .htm .svg")) return;
  throw Error(fmt::format("cannot tell what kind of report `{}` should be", path),
              "end the name in `.html` for a page, or in `.svg` for one figure");
}

void write_report(Context& context, const Report& report, const std::string& path) {
  check_report_path(path);
  const bool is_figure = ending_of(path) == ".svg";
  data::write_file(path, is_figure ? render_svg(context, report) : render_html(context, report));
}

}  // namespace forestl::report
