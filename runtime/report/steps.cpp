#include "runtime/report/steps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grammar/diagnostic.hpp"

namespace forestl::report {
namespace {

std::size_t checked_index(std::int64_t index, std::size_t size, std::string_view owner,
                          std::string_view noun) {
  const auto count = static_cast<std::int64_t>(size);
  if (index >= -count && index < count) {
    return static_cast<std::size_t>(index < 0 ? index + count : index);
  }
  throw Error(fmt::format("{} has no {} {}", owner, noun, index),
              count == 0 ? "it is empty" : fmt::format("its {}s are 0..{}", noun, count - 1));
}

}  // namespace

void Steps::append(std::int64_t first, std::int64_t last) {
  if (first > last) return;
  if (runs_.empty() || first > runs_.back().last + 1) {
    runs_.push_back({first, last});
  } else {
    runs_.back().last = std::max(runs_.back().last, last);
  }
}

Steps& Steps::operator|=(const Steps& other) {
  std::vector<Run> both(runs_.size() + other.runs_.size());
  std::ranges::merge(runs_, other.runs_, both.begin());
  runs_.clear();
  for (const Run& run : both) append(run.first, run.last);
  return *this;
}

std::int64_t Steps::count() const {
  std::int64_t total = 0;
  for (const Run& run : runs_) total += run.last - run.first + 1;
  return total;
}

bool Steps::contains(std::int64_t step) const {
  const auto run = std::ranges::lower_bound(runs_, step, {}, &Run::last);
  return run != runs_.end() && run->first <= step;
}

std::string Steps::describe() const {
  constexpr std::size_t kMostRuns = 4;
  std::string text = count() == 1 ? "step " : "steps ";
  std::int64_t left = count();
  for (std::size_t i = 0; i < std::min(runs_.size(), kMostRuns); ++i) {
    const auto [first, last] = runs_[i];
    text += fmt::format("{}{}", i == 0 ? "" : ", ", first);
    if (last > first) text += fmt::format("..{}", last);
    left -= last - first + 1;
  }
  return left == 0 ? text : fmt::format("{} and {} more", text, left);
}

std::size_t row_of(const data::Dataset& dataset, std::int64_t trace, std::int64_t step) {
  const std::size_t index = checked_index(trace, dataset.traces(), dataset.name, "trace");
  const std::size_t start = dataset.starts[index];
  return start + checked_index(step, dataset.starts[index + 1] - start,
                               fmt::format("trace {} of {}", index, dataset.name), "step");
}

}  // namespace forestl::report
