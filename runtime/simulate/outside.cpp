#include "runtime/simulate/outside.hpp"

#include <fmt/format.h>

#include <bit>
#include <random>

#include "grammar/assert.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/simulate/command.hpp"
#include "runtime/simulate/fmu/fmu.hpp"

namespace forestl::simulation {
namespace {

std::unique_ptr<Simulator> open_simulator(Context& context, const ir::System& system) {
  if (system.fmu) return fmu::open(context, system);
  const auto hosted = context.hosted_simulators.find(system.command);
  if (hosted != context.hosted_simulators.end()) return hosted->second();
  return open_command(context, system);
}

}  // namespace

int threads_for(Context& context, const ir::System& system) {
  const bool is_alone = system.fmu ? fmu::loaded_description(context, system).has_one_instance
                                   : context.hosted_simulators.contains(system.command);
  return is_alone ? 1 : context.threads;
}

bool can_restart(Context& context, const ir::System& system) {
  return system.fmu && fmu::loaded_description(context, system).saves_state;
}

OutsideSimulator::OutsideSimulator(Context& context, const ir::System& system)
    : system_(system), simulator_(open_simulator(context, system)) {}

template <class Request>
auto OutsideSimulator::ask(const Request& request) {
  try {
    return request();
  } catch (const SimulatorFault& fault) {
    throw Error(fmt::format("in trace {} at step {}, the {} of {} {}", trace_, step_,
                            system_.fmu ? "FMU" : "simulator", system_.quoted_name(), fault.what()),
                fault.hint);
  }
}

std::span<const double> OutsideSimulator::samples_of(std::span<const std::uint64_t> words) {
  samples_.clear();
  for (const std::uint64_t word : words) samples_.push_back(std::bit_cast<double>(word));
  return samples_;
}

void OutsideSimulator::take(const Answer& answer, std::span<std::uint64_t> words) {
  FORESTL_ASSERT(answer.state.size() == system_.states.size());
  for (std::size_t i = 0; i < answer.state.size(); ++i) {
    words[i] = std::bit_cast<std::uint64_t>(answer.state[i]);
  }
  is_done_ = answer.is_done;
  is_truncated_ = answer.is_truncated;
  sent_odd_done_ |= answer.has_odd_done;
}

void OutsideSimulator::reset(std::uint64_t seed, std::int64_t trace,
                             std::span<std::uint64_t> words) {
  trace_ = trace;
  step_ = 0;
  // Consecutive, so that no two traces of a run share a seed; 31 bits suit every generator.
  const std::uint64_t trace_seed = (std::mt19937_64(seed)() + trace) & 0x7FFFFFFFU;
  const std::span<const double> start = samples_of(words.first(system_.states.size()));
  take(ask([&] { return simulator_->reset(trace_seed, start); }), words);
}

void OutsideSimulator::step(std::span<std::uint64_t> words) {
  ++step_;
  const std::span<const double> controls =
      samples_of(words.subspan(system_.states.size(), system_.controls.size()));
  take(ask([&] { return simulator_->step(controls); }), words);
}

/// A simulator that is done takes no further step, so nothing of its own is needed.
void OutsideSimulator::save(std::vector<std::uint64_t>& words) {
  words.insert(words.end(), {static_cast<std::uint64_t>(step_), is_done_ ? 1U : 0U});
  if (!is_done_) ask([&] { simulator_->save(words); });
}

void OutsideSimulator::restore(std::span<const std::uint64_t> words) {
  step_ = static_cast<std::int64_t>(words[0]);
  is_done_ = words[1] != 0;
  if (!is_done_) ask([&] { simulator_->restore(words.subspan(2)); });
}

}  // namespace forestl::simulation
