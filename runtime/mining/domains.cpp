#include "runtime/mining/domains.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/mining/thresholds.hpp"

namespace forestl::mining {
namespace {

constexpr double kSmallRange = 32;

std::vector<double> members(const data::Column& column) {
  if (!column.signal.members.empty()) return column.signal.members;
  if (column.signal.type == ir::SignalType::Bool) return {0, 1};
  std::set<double> seen;
  for (const double sample : column.samples) {
    if (!std::isnan(sample)) seen.insert(sample);
  }
  return {seen.begin(), seen.end()};
}

/// Each value of the declared range if that is small, else of the range seen; none if neither is.
std::vector<double> small_range(const data::Column& column) {
  if (column.signal.type != ir::SignalType::Int) return {};
  double low = column.signal.low;
  double high = column.signal.high;
  if (high - low >= kSmallRange) {
    low = ir::kInfinity;
    high = -ir::kInfinity;
    for (const double sample : column.samples) {
      low = std::min(low, sample);
      high = std::max(high, sample);
    }
  }
  std::vector<double> values;
  for (int step = 0; high - low < kSmallRange && step <= high - low; ++step) {
    values.push_back(low + step);
  }
  return values;
}

std::vector<double> default_values(const data::Column& column) {
  if (is_categorical(column.signal)) return members(column);
  std::vector<double> values = small_range(column);
  return values.empty() ? thresholds(column.samples) : values;
}

}  // namespace

bool is_categorical(const ir::Signal& signal) {
  return signal.role == ir::Role::Control || signal.type == ir::SignalType::Bool ||
         signal.type == ir::SignalType::Text || !signal.members.empty();
}

Domains::Domains(ir::Graph& graph, const data::Dataset& dataset, const ir::SearchSettings& settings)
    : graph_(graph), dataset_(dataset), settings_(settings) {
  for (const std::string& name : settings.ignore) {
    if (dataset.find(name) != nullptr) continue;
    const ir::NodeId unknown = graph.signal(name);
    dataset.check(graph, {&unknown, 1});
  }
  for (const ir::SearchSettings::Domain& domain : settings.domains) adopt(domain);
  for (const data::Column& column : dataset.columns) {
    const ir::Signal& signal = column.signal;
    const bool offered = signal.role == ir::Role::State || signal.role == ir::Role::Control;
    if (offered && !column.fault && std::ranges::count(settings.ignore, signal.name) == 0) {
      columns_.push_back(&column);
    }
  }
}

void Domains::adopt(const ir::SearchSettings::Domain& domain) {
  if (domain.constants.empty()) {
    throw Error(fmt::format("the domain of `{}` is empty", domain.signal),
                "to leave a signal out of a search, list it under `ignore`");
  }
  std::vector<ir::NodeId> comparisons;
  for (const ir::NodeId constant : domain.constants) {
    comparisons.push_back(graph_.binary(ir::Op::Equal, graph_.signal(domain.signal), constant));
  }
  dataset_.check(graph_, comparisons);

  const data::Column& column = *dataset_.find(domain.signal);
  const ir::Signal& signal = column.signal;
  for (const ir::NodeId constant : domain.constants) {
    if (signal.role != ir::Role::Control || signal.members.empty()) break;
    if (std::ranges::count(signal.members, graph_[constant].number) > 0) continue;
    throw Error(fmt::format("{} is not a value of the control `{}` in {}",
                            ir::print(graph_, constant), signal.name, dataset_.name),
                "without a `domain`, the search tries each of its values");
  }
  constants_[&column] = domain.constants;
}

std::vector<const data::Column*> Domains::controls() const {
  std::vector<const data::Column*> found;
  for (const data::Column* column : columns_) {
    if (column->signal.role == ir::Role::Control) found.push_back(column);
  }
  return found;
}

const std::vector<ir::NodeId>& Domains::constants(const data::Column& column) {
  const auto [entry, is_new] = constants_.try_emplace(&column);
  if (is_new) {
    for (const double value : default_values(column)) {
      entry->second.push_back(column.signal.constant(graph_, value));
    }
  }
  return entry->second;
}

}  // namespace forestl::mining
