#include "runtime/mining/learn/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/sema/wording.hpp"

namespace forestl::mining::learn {
namespace {

constexpr std::size_t kLeastCounted = 20;
/// Of the steps of a counter, this share are alike; the others skip or repeat a row, or are blank.
constexpr double kEvenSteps = 0.9;
constexpr std::size_t kMostCodes = 32;
/// The F1 of a second label, both for the label and for its negation.
constexpr double kAllButEqual = 0.95;

bool is_counter(const data::Dataset& dataset, std::span<const double> samples) {
  std::vector<double> strides;
  for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
    for (std::size_t row = dataset.starts[trace] + 1; row < dataset.starts[trace + 1]; ++row) {
      const double stride = samples[row] - samples[row - 1];
      strides.push_back(std::isnan(stride) ? 0 : stride);
    }
  }
  if (strides.size() < kLeastCounted) return false;
  std::ranges::nth_element(strides, strides.begin() + std::ssize(strides) / 2);
  const double usual = strides[strides.size() / 2];
  // What is reset now and then, such as the wear of a tool, can be a cause.
  const auto goes_back = [&](double stride) { return stride * usual < 0; };
  if (usual == 0 || std::ranges::any_of(strides, goes_back)) return false;
  const auto even = std::ranges::count_if(
      strides, [&](double stride) { return std::abs(stride / usual - 1) < 1e-4; });
  return static_cast<double>(even) >= kEvenSteps * static_cast<double>(strides.size());
}

/// Whether a column has few values at `rows`, and each tells the label.
bool is_second_label(std::span<const double> samples, std::span<const std::uint32_t> rows,
                     const data::Truth& label) {
  std::map<double, std::array<double, 2>> steps;
  for (const std::uint32_t row : rows) {
    ++steps[std::isnan(samples[row]) ? ir::kInfinity : samples[row]][label[row] ? 1 : 0];
    if (steps.size() > std::min(kMostCodes, 2 + rows.size() / kLeastCounted)) return false;
  }
  std::array<double, 2> right{};
  double wrong = 0;
  for (const auto& [value, counts] : steps) {
    right[counts[1] > counts[0] ? 1 : 0] += std::ranges::max(counts);
    wrong += std::ranges::min(counts);
  }
  return f_score(std::ranges::min(right), wrong, 0, 1) >= kAllButEqual;
}

const data::Column* column_of(const Problem& problem, const Feature& feature) {
  const bool is_column = problem.context.graph[feature.value].op == ir::Op::Signal;
  const bool is_chosen = feature.is_declared || feature.signal->role == ir::Role::Control;
  return is_column && !is_chosen ? problem.dataset.find(feature.signal->name) : nullptr;
}

/// "`a` is", "`a` and `b` are".
std::string subject(std::vector<std::string> names, std::string_view one, std::string_view many) {
  for (std::string& name : names) name = "`" + name + "`";
  return fmt::format("{} {}", sema::abridged(names), names.size() == 1 ? one : many);
}

}  // namespace

void leave_out_counters(Problem& problem) {
  std::vector<std::string> names;
  for (const Feature& feature : problem.vocabulary.features()) {
    const data::Column* column = column_of(problem, feature);
    if (column == nullptr || feature.is_categorical() || !feature.domain.empty() ||
        !is_counter(problem.dataset, column->samples)) {
      continue;
    }
    problem.vocabulary.leave_out(feature);
    names.push_back(column->signal.name);
  }
  if (names.empty()) return;
  problem.context.note(
      fmt::format("{} the rows, and so can be no cause; to search one, give it as a feature",
                  subject(names, "counts", "count")));
}

void point_out_second_labels(Problem& problem, Causes& mined) {
  const ir::Graph& graph = problem.context.graph;
  const Target& target = problem.target;
  const std::vector<std::uint32_t> rows = positions(target.scored() | target.counted);
  const std::vector<std::string> own = ir::signal_names(graph, problem.label);
  const std::vector<std::string> read = ir::signal_names(graph, mined.formula);
  std::vector<std::string> used;
  std::vector<std::string> unused;
  for (const Feature& feature : problem.vocabulary.features()) {
    const data::Column* column = column_of(problem, feature);
    if (column == nullptr || std::ranges::count(own, column->signal.name) > 0 ||
        !is_second_label(column->samples, rows, target.events)) {
      continue;
    }
    (std::ranges::count(read, column->signal.name) > 0 ? used : unused)
        .push_back(column->signal.name);
  }
  const auto remark = [](const std::vector<std::string>& names) {
    return subject(names, "all but equals the label, and is likely a second label",
                   "all but equal the label, and are likely second labels");
  };
  if (!unused.empty()) problem.context.note(remark(unused) + "; no cause reads such a column");
  if (!used.empty()) mined.warnings.push_back(remark(used) + "; to look further, ignore it");
}

}  // namespace forestl::mining::learn
