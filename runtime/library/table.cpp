#include "runtime/library/table.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/sema/formula.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/script/builtin.hpp"

namespace forestl {
namespace {

ir::SignalType type_of(std::span<const double> samples) {
  const auto all = [&](auto holds) {
    return std::ranges::all_of(samples, [&](double x) { return std::isnan(x) || holds(x); });
  };
  if (all([](double x) { return x == 0 || x == 1; })) return ir::SignalType::Bool;
  return all([](double x) { return x == std::floor(x); }) ? ir::SignalType::Int
                                                          : ir::SignalType::Real;
}

}  // namespace

struct Table::Columns {
  data::Dataset dataset{.name = "the table"};

  void add(data::Column column) {
    if (dataset.find(column.signal.name) != nullptr) {
      throw InputError("the table has a column `" + column.signal.name + "` already");
    }
    if (dataset.rows() == 0 && dataset.columns.empty() && !column.samples.empty()) {
      dataset.starts.push_back(column.samples.size());
    }
    require_count(column.samples.size(), dataset.rows(), "rows");
    dataset.columns.push_back(std::move(column));
  }
};

Table::Table() : columns_(std::make_unique<Columns>()) {}
Table::Table(Table&&) noexcept = default;
Table& Table::operator=(Table&&) noexcept = default;
Table::~Table() = default;

Table& Table::add(std::string name, std::span<const double> samples) {
  columns_->add(
      {.signal = {std::move(name), type_of(samples)}, .samples = {samples.begin(), samples.end()}});
  return *this;
}

Table& Table::add(std::string name, std::span<const std::string> texts) {
  data::Column column{.signal = {std::move(name), ir::SignalType::Text}};
  for (const std::string& text : texts) column.samples.push_back(ir::text_code(text));
  for (const std::string& text : std::set(texts.begin(), texts.end())) {
    column.signal.texts.push_back(text);
    column.signal.members.push_back(ir::text_code(text));
  }
  columns_->add(std::move(column));
  return *this;
}

Table& Table::control(const std::string& name) {
  for (data::Column& column : columns_->dataset.columns) {
    if (column.signal.name != name) continue;
    column.signal.role = ir::Role::Control;
    if (column.signal.type == ir::SignalType::Text) return *this;
    std::set<double> values;
    for (const double sample : column.samples) {
      if (!std::isnan(sample)) values.insert(sample);
    }
    column.signal.members.assign(values.begin(), values.end());
    return *this;
  }
  throw InputError("the table has no column `" + name + "`");
}

Table& Table::traces(std::span<const std::size_t> lengths) {
  data::Dataset& dataset = columns_->dataset;
  std::vector<std::size_t> starts{0};
  for (const std::size_t length : lengths) {
    if (starts.back() + length <= starts.back()) throw InputError("a trace needs at least one row");
    starts.push_back(starts.back() + length);
  }
  if (!dataset.columns.empty()) require_count(starts.back(), dataset.rows(), "rows in all traces");
  dataset.starts = std::move(starts);
  return *this;
}

const data::Dataset& TableAccess::dataset(const Table& table) {
  if (table.columns_->dataset.rows() == 0) throw Error("the table has no rows");
  return table.columns_->dataset;
}

ir::NodeId parse_on(Context& context, const Table& table, const std::string& formula,
                    const Options& options) {
  return sema::parse_formula(context.graph, formula, schema_of(table, options), context.warner());
}

sema::Schema schema_of(const Table& table, const Options& options) {
  sema::Schema schema = script::schema_of(TableAccess::dataset(table));
  schema.period = period_of(options);
  schema.period_remark = schema.period ? "" : "set `Options::period`";
  return schema;
}

std::vector<bool> verdicts(const Table& table, const std::string& formula, const Options& options) {
  return with_context(options, [&](Context& context) {
    const data::Truth truth = data::verdicts(context, TableAccess::dataset(table),
                                             parse_on(context, table, formula, options));
    std::vector<bool> result(truth.rows());
    for (std::size_t row = 0; row < result.size(); ++row) result[row] = truth[row];
    return result;
  });
}

std::vector<double> robustness(const Table& table, const std::string& formula,
                               const Options& options) {
  return with_context(options, [&](Context& context) {
    return data::robustness(context, TableAccess::dataset(table),
                            parse_on(context, table, formula, options));
  });
}

}  // namespace forestl
