#include "runtime/simulate/outside.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

#include "grammar/diagnostic.hpp"

namespace forestl::simulation {
namespace {

using Json = nlohmann::ordered_json;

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

Json to_json(const ir::Signal& control, double value) {
  if (control.type == ir::SignalType::Text) return control.show(value);
  if (control.type == ir::SignalType::Bool) return value != 0;
  // Whole numbers are written without a point, so that a simulator can index with them.
  if (value == std::floor(value) && std::fabs(value) < 1e15)
    return static_cast<std::int64_t>(value);
  return value;
}

double sample_of(const Json& state, const ir::Signal& signal) {
  const auto value = state.find(signal.name);
  if (value == state.end()) throw ChildFault(fmt::format("answered without `{}`", signal.name));
  if (signal.type == ir::SignalType::Text) {
    if (value->is_string()) return ir::text_code(value->get<std::string>());
    throw ChildFault(fmt::format("answered with a `{}` that is not text", signal.name));
  }
  if (value->is_boolean()) return value->get<bool>() ? 1 : 0;
  if (value->is_number()) {
    const auto number = value->get<double>();
    if (signal.type != ir::SignalType::Bool || number == 0 || number == 1) return number;
  }
  throw ChildFault(fmt::format("answered with a `{}` that is not {}", signal.name,
                               signal.type == ir::SignalType::Bool ? "a Boolean" : "a number"));
}

struct Answer {
  std::vector<double> samples;
  bool is_done = false;
};

Answer read_answer(const std::string& line, const ir::System& system) {
  // Nothing deeper than a state's values is needed, and copying deep JSON recurses.
  const Json answer =
      Json::parse(line, [](int depth, Json::parse_event_t, Json&) { return depth <= 2; }, false);
  if (!answer.is_object()) throw ChildFault("answered with something that is not a JSON object");
  const auto state = answer.find("state");
  if (state == answer.end() || !state->is_object()) {
    throw ChildFault("answered without a \"state\" object");
  }
  std::vector<double> samples;
  for (const ir::State& declared : system.states) {
    samples.push_back(sample_of(*state, declared.signal));
  }
  const auto done = answer.find("done");
  return {std::move(samples), done != answer.end() && *done == true};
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
  return ask(Json{{"request", "reset"}, {"seed", trace_seed}}.dump());
}

std::vector<double> OutsideSimulator::step(std::span<const double> controls) {
  ++step_;
  Json values = Json::object();
  for (std::size_t i = 0; i < controls.size(); ++i) {
    values[system_.controls[i].name] = to_json(system_.controls[i], controls[i]);
  }
  return ask(Json{{"request", "step"}, {"controls", values}}.dump());
}

std::vector<double> OutsideSimulator::ask(const std::string& request) {
  constexpr std::size_t kMostQuoted = 200;
  std::string answer;
  try {
    owes_answer_ = true;
    answer = child_->exchange(request, context_.simulator_timeout, context_.interrupted);
    auto [state, is_done] = read_answer(answer, system_);
    is_done_ = is_done;
    owes_answer_ = false;
    return std::move(state);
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
