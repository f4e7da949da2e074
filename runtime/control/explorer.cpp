#include "runtime/control/explorer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "runtime/simulate/check.hpp"

namespace forestl::control {
namespace {

/// `max_states` also bounds the time, by this many transitions for each state.
constexpr std::int64_t kTransitionsPerState = 1000;
constexpr std::uint32_t kNoParent = std::numeric_limits<std::uint32_t>::max();

}  // namespace

Explorer::Explorer(Context& context, ir::TransitionSystem loop, std::int64_t max_states)
    : context_(context),
      loop_(std::move(loop)),
      finite_(check_finite(context.graph, loop_)),
      max_states_(std::min<std::int64_t>(max_states, kNoParent / 2)),
      row_(loop_.fault_of_check(loop_.checks.size())) {
  lower::Program program = lower::lower_finite_loop(context.graph, loop_, finite_.clock);
  state_.resize(program.records.front().size() / sizeof(std::uint64_t));
  reached_ = StateSet(state_.size());

  const auto module = context.engine.compile(std::move(program));
  rank_ = {module, "rank"};
  advance_ = {module, "advance"};
  const engine::Routine<std::int64_t(void*, std::int64_t)> start(module, "start");
  for (std::int64_t picks = 0; picks < finite_.starts; ++picks) {
    if (start(state_.data(), picks) != lower::kImpossible) follow(kNoParent);
  }
}

bool Explorer::find_transition(std::uint32_t from,
                               const std::function<bool(const Transition&)>& wanted) {
  for (std::int64_t measurement = 0; measurement < finite_.measurements; ++measurement) {
    const std::vector<std::uint8_t> possible = possible_controls(from, measurement);
    for (std::size_t combination = 0; combination < possible.size(); ++combination) {
      if (possible[combination] == 0) continue;
      context_.stop_if_interrupted();
      count_transitions();
      for (std::int64_t noise = 0; noise < finite_.noises; ++noise) {
        const std::int64_t picks = noise * finite_.measurements + measurement;
        std::ranges::copy(reached_[from], state_.begin());
        const std::int64_t status = advance_(state_.data(), picks, row_.data(), combination);
        if (status == lower::kImpossible) continue;
        throw_if_faulty(status, from);
        const bool is_both = status == lower::kViolatedAndDone;
        if (wanted({combination, is_both || status == lower::kViolated,
                    is_both || status == lower::kDone,
                    std::span(row_).first(loop_.variables.size())})) {
          return true;
        }
      }
    }
  }
  return false;
}

std::uint32_t Explorer::follow(std::uint32_t from) {
  const std::uint32_t number = reached_.insert(state_);
  if (number < states()) return number;
  parents_.push_back(from);
  if (std::ssize(parents_) > max_states_) {
    throw Unverifiable(fmt::format("it is past the limit of {} states", max_states_),
                       "`max_states` raises the limit");
  }
  // Growing needs the old room and twice as much new room at once.
  if (3 * reached_.bytes() > context_.memory_budget) {
    throw Unverifiable(fmt::format("{} states are past the memory limit of {} MiB", parents_.size(),
                                   context_.memory_budget >> 20U),
                       "--memory raises the limit");
  }
  return number;
}

/// For each control combination, whether the controller may give it in the state `from`.
std::vector<std::uint8_t> Explorer::possible_controls(std::uint32_t from,
                                                      std::int64_t measurement) {
  const auto combinations = static_cast<std::size_t>(loop_.controller->combinations());
  std::vector<std::uint8_t> possible(combinations);
  std::vector<std::uint8_t> best(combinations);
  std::ranges::copy(reached_[from], state_.begin());
  for (std::int64_t proposal = 0; proposal < finite_.proposals; ++proposal) {
    const std::int64_t picks = proposal * finite_.measurements + measurement;
    const std::int64_t status = rank_(state_.data(), picks, row_.data(), best.data());
    if (status == lower::kImpossible) continue;
    throw_if_faulty(status, from);
    std::ranges::transform(possible, best, possible.begin(), std::bit_or());
  }
  return possible;
}

void Explorer::throw_if_faulty(std::int64_t status, std::uint32_t from) const {
  if (status <= 0) return;
  const auto faulty = static_cast<std::size_t>(status);
  throw simulation::out_of_range(loop_, faulty, row_[faulty], 0, std::ssize(path_to(from)) - 1);
}

void Explorer::count_transitions() {
  transitions_ += finite_.noises;
  if (transitions_ <= max_states_ * kTransitionsPerState) return;
  throw Unverifiable(
      fmt::format("it is past the limit of {} transitions", max_states_ * kTransitionsPerState),
      fmt::format("the limit is {} times `max_states`", kTransitionsPerState));
}

std::vector<std::uint32_t> Explorer::path_to(std::uint32_t last) const {
  std::vector<std::uint32_t> path;
  for (std::uint32_t at = last; at != kNoParent; at = parents_[at]) path.push_back(at);
  std::ranges::reverse(path);
  return path;
}

/// Only parents were kept, so the transitions between them are looked for again.
data::Dataset Explorer::violating_trace(std::uint32_t last) {
  const std::vector<std::uint32_t> path = path_to(last);
  data::Dataset trace{.name = "the counterexample", .starts = {0, path.size()}};
  for (const ir::Signal& signal : loop_.variables) trace.columns.push_back({.signal = signal});
  transitions_ = 0;
  for (std::size_t step = 0; step < path.size(); ++step) {
    find_transition(path[step], [&](const Transition& transition) {
      return step + 1 == path.size()
                 ? transition.violates
                 : !transition.ends && std::ranges::equal(state_, reached_[path[step + 1]]);
    });
    row_[ir::TransitionSystem::kStep] = static_cast<double>(step);
    for (std::size_t i = 0; i < trace.columns.size(); ++i) {
      trace.columns[i].samples.push_back(row_[i]);
    }
  }
  return trace;
}

}  // namespace forestl::control
