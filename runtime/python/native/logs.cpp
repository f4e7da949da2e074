#include "runtime/python/native/logs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/formula.hpp"
#include "runtime/data/load.hpp"
#include "runtime/data/read/schema.hpp"
#include "runtime/mining/learn/defaults.hpp"
#include "runtime/report/report.hpp"

namespace forestl::python {
namespace {

data::ReadOptions read_options_of(const WrittenOptions& written) {
  data::ReadOptions options;
  for (const auto& [name, items] : written) {
    const auto option = std::ranges::find(data::read_options(), name, &data::ReadOption::name);
    FORESTL_ASSERT(option != data::read_options().end());
    if (option->form != data::ReadOption::Form::List && items.size() != 1) {
      throw Error(fmt::format("`{}` takes one value, not {}", name, items.size()));
    }
    for (const std::string& item : items) option->set(options, item);
  }
  return options;
}

/// pandas leaves dates as text unless it is asked to parse them.
std::unique_ptr<data::RowSource> source_of(const std::string& name,
                                           std::vector<data::MemoryColumn> columns) {
  constexpr std::size_t kStudiedTexts = 1'000;
  for (data::MemoryColumn& column : columns) {
    if (column.texts.empty()) continue;
    column.is_clock = std::ranges::all_of(
        column.texts.first(std::min(column.texts.size(), kStudiedTexts)),
        [](const std::string& text) { return data::classify({text}) == data::Content::Clock; });
  }
  return std::make_unique<data::MemorySource>(name, std::move(columns));
}

}  // namespace

data::Dataset read_table(Context& context, const std::string& name,
                         std::vector<data::MemoryColumn> columns, const WrittenOptions& options) {
  return data::load(context, source_of(name, std::move(columns)), read_options_of(options));
}

Axes find_axes(const std::string& name, std::vector<data::MemoryColumn> columns,
               const WrittenOptions& options) {
  const data::ReadOptions reading = read_options_of(options);
  const data::Schema schema(*source_of(name, std::move(columns)), reading);
  const auto name_of = [&](std::optional<std::size_t> field) {
    return field ? schema.fields[*field].name : "";
  };
  return {name_of(schema.trace), name_of(schema.time), name_of(schema.date)};
}

std::string default_search(const ir::Graph& graph, const data::Dataset& dataset,
                           std::optional<std::int64_t> horizon, bool per_trace, bool derives) {
  ir::SearchSettings settings = mining::learn::default_settings(dataset, horizon, per_trace);
  if (!derives) settings.derive.reset();
  return report::search_items(graph, settings, {});
}

void check_texts(const std::string& formula, std::optional<double> period,
                 std::span<const std::string> signals, std::span<const std::string> texts) {
  ir::Graph graph;
  const ir::NodeId root = sema::parse_formula(graph, formula, period);
  std::vector<ir::Signal> typed;
  for (const std::string& name : signals) {
    const bool is_text = std::ranges::count(texts, name) > 0;
    typed.push_back({name, is_text ? ir::SignalType::Text : ir::SignalType::Real});
  }
  ir::check_signals(graph, {&root, 1}, typed, "this step");
}

}  // namespace forestl::python
