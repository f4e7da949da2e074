#include "runtime/simulate/outside.hpp"

#include <fmt/format.h>

#include <cctype>
#include <random>

#include "grammar/diagnostic.hpp"
#include "runtime/simulate/protocol.hpp"

namespace forestl::simulation {
namespace {

/// A child's words, indented under a message and without control characters.
std::string quoted_lines(std::string_view text) {
  while (text.ends_with('\n')) text.remove_suffix(1);
  std::string result = "\n    ";
  for (const char c : text) {
    if (c == '\n') {
      result += "\n    ";
    } else {
      result += std::iscntrl(static_cast<unsigned char>(c)) != 0 ? ' ' : c;
    }
  }
  return result;
}

}  // namespace

OutsideSimulator::OutsideSimulator(Context& context, const ir::System& system)
    : context_(context), system_(system) {
  if (!context.idle_simulators) context.idle_simulators = std::make_shared<IdleSimulators>();
  while (auto idle = context.idle_simulators->children.extract(system.command)) {
    child_ = std::move(idle.mapped());
    if (child_->running()) return;
  }
  try {
    child_ = std::make_unique<ChildProcess>(system.command);
  } catch (const ChildFault& fault) {
    throw Error(fmt::format("`{}`, the simulator of {}, {}", system.command.front(),
                            system.quoted_name(), fault.what()),
                "a command is a list of a program and its arguments; no shell reads it");
  }
}

OutsideSimulator::~OutsideSimulator() {
  if (!owes_answer_) context_.idle_simulators->children.emplace(system_.command, std::move(child_));
}

std::vector<double> OutsideSimulator::reset(std::uint64_t seed, std::int64_t trace) {
  trace_ = trace;
  step_ = 0;
  // Consecutive, so that no two traces of a run share a seed; 31 bits suit every generator.
  const std::uint64_t trace_seed = (std::mt19937_64(seed)() + trace) & 0x7FFFFFFFU;
  return ask(reset_request(trace_seed));
}

std::vector<double> OutsideSimulator::step(std::span<const double> controls) {
  ++step_;
  return ask(step_request(system_, controls));
}

std::vector<double> OutsideSimulator::ask(const std::string& request) {
  constexpr std::size_t kMostQuoted = 200;
  std::string answer;
  try {
    owes_answer_ = true;
    answer = child_->exchange(request, context_.simulator_timeout, context_.interrupted);
    Answer read = read_answer(answer, system_);
    is_done_ = read.is_done;
    sent_odd_done_ |= read.has_odd_done;
    owes_answer_ = false;
    return std::move(read.state);
  } catch (const ChildFault& fault) {
    std::string message = fmt::format("in trace {} at step {}, the simulator of {} {}", trace_,
                                      step_, system_.quoted_name(), fault.what());
    if (!answer.empty()) message += "\n  its answer:" + quoted_lines(answer.substr(0, kMostQuoted));
    if (const std::string words = child_->last_words(); !words.empty()) {
      message += "\n  the end of its standard error:" + quoted_lines(words);
    }
    throw Error(message,
                "it must answer each request with one line, {\"state\": {...}}, and flush");
  }
}

}  // namespace forestl::simulation
