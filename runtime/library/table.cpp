#include "runtime/library/table.hpp"

#include "compiler/sema/formula.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/data/load.hpp"
#include "runtime/data/read/memory.hpp"
#include "runtime/script/builtin.hpp"

namespace forestl {
namespace {

/// The caller says what each column is for, so no name is taken for a role, and no value is held.
data::Column read(const data::MemoryColumn& given) {
  if (given.numbers.empty() && given.texts.empty()) return {.signal = {given.name}};
  data::Dataset read = with_context({}, [&](Context& context) {
    return data::load(context,
                      std::make_unique<data::MemorySource>("the table", std::vector{given}),
                      {.trace = "", .time = "", .missing = data::MissingCells::KeepNan});
  });
  read.columns.front().signal.name = given.name;
  read.columns.front().signal.role = ir::Role::State;
  return std::move(read.columns.front());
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
  columns_->add(read({.name = std::move(name), .numbers = samples}));
  return *this;
}

Table& Table::add(std::string name, std::span<const std::string> texts) {
  columns_->add(read({.name = std::move(name), .texts = texts}));
  return *this;
}

Table& Table::control(const std::string& name) {
  for (data::Column& column : columns_->dataset.columns) {
    if (column.signal.name != name) continue;
    column.signal.role = ir::Role::Control;
    if (column.signal.type == ir::SignalType::Text) return *this;
    column.signal.members = data::distinct_values(column.samples);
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
