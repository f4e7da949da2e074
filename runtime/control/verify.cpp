#include "runtime/control/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "runtime/control/finite.hpp"
#include "runtime/control/state_set.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {
namespace {

/// `max_states` also bounds the time, by this many transitions for each state.
constexpr std::int64_t kTransitionsPerState = 1000;
constexpr std::uint32_t kNoParent = std::numeric_limits<std::uint32_t>::max();

/// The column for `noise`, which is text if its values are.
ir::Signal noise_signal(const ir::Graph& graph, const ir::Noise& noise) {
  ir::Signal signal{.name = noise.name};
  for (const ir::NodeId member : noise.distribution.arguments) {
    if (graph[member].op != ir::Op::Text) return {.name = noise.name};
    signal.type = ir::SignalType::Text;
    signal.members.push_back(graph[member].number);
    signal.texts.emplace_back(graph[member].name);
  }
  return signal;
}

/// Breadth first, so the first violation that it meets is as early as any.
class Explorer {
 public:
  Explorer(Context& context, const lower::FiniteLoop& loop, const Finiteness& finite,
           lower::Program program, std::int64_t max_states)
      : context_(context),
        loop_(loop),
        finite_(finite),
        max_states_(std::min<std::int64_t>(max_states, kNoParent / 2)),
        signals_(loop.system.signals()),
        state_(program.records.front().size() / sizeof(std::uint64_t)),
        reached_(state_.size()) {
    for (const ir::Noise& noise : loop.system.noises) {
      signals_.push_back(noise_signal(context.graph, noise));
    }
    row_.resize(signals_.size());
    const auto module = context.engine.compile(std::move(program));
    start_ = {module, "start"};
    rank_ = {module, "rank"};
    advance_ = {module, "advance"};
  }

  Verification run() {
    for (std::int64_t picks = 0; picks < finite_.starts; ++picks) {
      if (start_(state_.data(), picks) != lower::kImpossible) reach(kNoParent);
    }
    for (std::uint32_t from = 0; from < reached_.size(); ++from) {
      const bool violates = find_transition(from, [&](bool violated) {
        if (!violated) reach(from);
        return violated;
      });
      if (violates) return {std::ssize(parents_), trace_to(from)};
    }
    return {std::ssize(parents_), {}};
  }

 private:
  void reach(std::uint32_t parent) {
    if (!reached_.insert(state_)) return;
    parents_.push_back(parent);
    if (std::ssize(parents_) > max_states_) {
      throw Unverifiable(fmt::format("it is past the limit of {} states", max_states_),
                         "`max_states` raises the limit");
    }
    // Growing needs the old room and twice as much new room at once.
    if (3 * reached_.bytes() > context_.memory_budget) {
      throw Unverifiable(fmt::format("{} states are past the memory limit of {} MiB",
                                     parents_.size(), context_.memory_budget >> 20U),
                         "--memory raises the limit");
    }
  }

  /// For each control combination, whether the controller may give it in the state `from`.
  std::vector<std::uint8_t> possible_controls(std::uint32_t from) {
    const auto combinations = static_cast<std::size_t>(loop_.controller.combinations());
    std::vector<std::uint8_t> possible(combinations);
    std::vector<std::uint8_t> best(combinations);
    std::ranges::copy(reached_[from], state_.begin());
    for (std::int64_t picks = 0; picks < finite_.proposals; ++picks) {
      const std::int64_t status = rank_(state_.data(), picks, row_.data(), best.data());
      if (status == lower::kImpossible) continue;
      if (status > 0) {
        const auto faulty = static_cast<std::size_t>(status);
        throw simulation::out_of_range({loop_.system, loop_.policy}, signals_[faulty], row_[faulty],
                                       0, std::ssize(path_to(from)) - 1);
      }
      std::ranges::transform(possible, best, possible.begin(), std::bit_or());
    }
    return possible;
  }

  /// Takes each transition out of `from`, into `state_` and `row_`, until one is `wanted`.
  template <class Wanted>
  bool find_transition(std::uint32_t from, const Wanted& wanted) {
    const std::vector<std::uint8_t> possible = possible_controls(from);
    for (std::size_t combination = 0; combination < possible.size(); ++combination) {
      if (possible[combination] == 0) continue;
      context_.stop_if_interrupted();
      count_transitions();
      for (std::int64_t picks = 0; picks < finite_.noises; ++picks) {
        std::ranges::copy(reached_[from], state_.begin());
        const std::int64_t status = advance_(state_.data(), picks, row_.data(), combination);
        if (status != lower::kImpossible && wanted(status == lower::kViolated)) return true;
      }
    }
    return false;
  }

  void count_transitions() {
    transitions_ += finite_.noises;
    if (transitions_ <= max_states_ * kTransitionsPerState) return;
    throw Unverifiable(
        fmt::format("it is past the limit of {} transitions", max_states_ * kTransitionsPerState),
        fmt::format("the limit is {} times `max_states`", kTransitionsPerState));
  }

  std::vector<std::uint32_t> path_to(std::uint32_t last) const {
    std::vector<std::uint32_t> path;
    for (std::uint32_t at = last; at != kNoParent; at = parents_[at]) path.push_back(at);
    std::ranges::reverse(path);
    return path;
  }

  /// Only parents were kept, so the transitions between them are looked for again.
  data::Dataset trace_to(std::uint32_t last) {
    const std::vector<std::uint32_t> path = path_to(last);
    data::Dataset trace{
        .name = "the counterexample", .starts = {0, path.size()}, .period = loop_.system.period};
    for (const ir::Signal& signal : signals_) trace.columns.push_back({.signal = signal});
    transitions_ = 0;
    for (std::size_t step = 0; step < path.size(); ++step) {
      find_transition(path[step], [&](bool violated) {
        return step + 1 == path.size() ? violated
                                       : std::ranges::equal(state_, reached_[path[step + 1]]);
      });
      row_[1] = static_cast<double>(step);
      for (std::size_t i = 0; i < row_.size(); ++i) trace.columns[i].samples.push_back(row_[i]);
    }
    return trace;
  }

  Context& context_;
  const lower::FiniteLoop& loop_;
  Finiteness finite_;
  std::int64_t max_states_;
  std::int64_t transitions_ = 0;
  std::vector<ir::Signal> signals_;
  std::vector<double> row_;
  std::vector<std::uint64_t> state_;
  StateSet reached_;
  std::vector<std::uint32_t> parents_;
  engine::Routine<std::int64_t(void*, std::int64_t)> start_;
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::uint8_t*)> rank_;
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::size_t)> advance_;
};

}  // namespace

Unverifiable::Unverifiable(const std::string& reason, const std::string& hint)
    : Error("cannot verify this closed loop: " + reason,
            (hint.empty() ? "" : hint + "; otherwise ") +
                "use `assess`, which bounds the chance of a violation from samples") {}

Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy,
                    std::int64_t max_states) {
  const Stopwatch stopwatch(context, "verification");
  ir::Graph& graph = context.graph;
  if (max_states < 1) throw Error("`max_states` must be at least 1");
  const std::string owner = simulation::quoted_name(system);
  ir::check_signals(graph, {&label, 1}, system.signals(), owner);
  simulation::check_experiment(graph, {system, policy});
  ir::Controller fitted;
  // A system without controls has no controller, but its runs can be explored all the same.
  if (!system.controls.empty() || !controller.guards.empty()) {
    fitted = ir::make_controller(graph, controller.causes(), system.signals(), owner,
                                 controller.fallback);
  }

  lower::FiniteLoop loop{system, policy, fitted, graph.as_formula(label)};
  const Finiteness finite = check_finite(graph, loop);
  loop.clock = finite.clock;
  return Explorer(context, loop, finite, lower::lower_transition(graph, loop), max_states).run();
}

}  // namespace forestl::control
