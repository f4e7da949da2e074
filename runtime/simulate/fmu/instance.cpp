#include "runtime/simulate/fmu/instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "runtime/simulate/simulator.hpp"

namespace forestl::fmu {
namespace {

using simulation::SimulatorFault;

constexpr std::size_t kLogBytes = 2'000;

std::string name_of(Status status) {
  constexpr std::array kNames{"OK", "Warning", "Discard", "Error", "Fatal", "Pending"};
  const auto number = static_cast<std::size_t>(status);
  return number < kNames.size() ? kNames[number] : std::to_string(static_cast<int>(status));
}

std::string quoted_log(const std::string& log) {
  return log.empty() ? "" : "\n  its log:" + simulation::quoted_lines(log);
}

std::string hint_for(Status status, const std::string& function) {
  if (function.find("FMU") != std::string::npos) {
    return "its description says that it can save its state; export it without that feature";
  }
  const bool is_unfinished = status == Status::Discard && function.ends_with("DoStep");
  return is_unfinished ? "it could not finish the step; try a shorter `period`" : "";
}

}  // namespace

Instance::Instance(Binary& binary)
    : binary_(binary),
      prefix_(fmt::format("fmi{}", binary.description().version)),
      free_(require<void(void*)>("FreeInstance")) {
  const bool is_2 = binary.description().version == 2;
  const std::string state = is_2 ? "FMUstate" : "FMUState";
  bind(reset_, "Reset");
  bind(exit_initialization_, "ExitInitializationMode");
  bind(terminate_, "Terminate");
  bind(get_state_, "Get" + state);
  bind(set_state_, "Set" + state);
  bind(free_state_, "Free" + state);
  bind(state_size_, "Serialized" + state + "Size");
  bind(serialize_, "Serialize" + state);
  bind(deserialize_, (is_2 ? "DeSerialize" : "Deserialize") + state);
}

void Instance::free_instance() noexcept {
  if (instance_ == nullptr || binary_.is_broken()) return;
  const bool is_running = std::exchange(phase_, Phase::Idle) != Phase::Idle;
  if (is_running && terminate_.address != nullptr &&
      terminate_.address(instance_) == Status::Fatal) {
    return binary_.mark_broken("returned the status Fatal from " + terminate_.name);
  }
  free_(std::exchange(instance_, nullptr));
}

void Instance::reset() {
  // A reset may overlook that the FMU has ended or failed; even the standard's own examples do.
  if (can_step() && reset_.address != nullptr) {
    phase_ = Phase::Idle;
    const Status status = attempt(reset_);
    if (status == Status::Ok || status == Status::Warning || status == Status::Fatal) {
      return check(status, reset_.name);
    }
  }
  // Many exporters leave the reset out. A new instance does the same.
  free_instance();
  if (binary_.is_broken()) lacks(prefix_ + "Instantiate");
  log_.clear();
  instance_ = instantiate();
  if (instance_ != nullptr) return;
  const std::string deed = "could not be instantiated" + quoted_log(log_);
  // A fresh copy of the binary may yet do.
  binary_.mark_broken(deed);
  throw SimulatorFault(deed, "");
}

void Instance::exit_initialization() {
  call(exit_initialization_);
  phase_ = Phase::Stepping;
}

void Instance::step(double time, double size) {
  if (!do_step(time, size)) phase_ = Phase::Ended;
}

std::vector<char> Instance::save() {
  void* state = nullptr;
  call(get_state_, &state);
  std::size_t size = 0;
  call(state_size_, state, &size);
  std::vector<char> saved(size);
  call(serialize_, state, saved.data(), size);
  call(free_state_, &state);
  return saved;
}

void Instance::restore(std::span<const char> saved) {
  void* state = nullptr;
  call(deserialize_, saved.data(), saved.size(), &state);
  call(set_state_, state);
  call(free_state_, &state);
}

void Instance::log(Status status, std::string_view message) {
  if (status == Status::Ok) return;
  log_.append(message.substr(0, kLogBytes)).push_back('\n');
  log_.erase(0, log_.size() - std::min(log_.size(), kLogBytes));
}

void Instance::check(Status status, const std::string& function) {
  if (status == Status::Ok) return;
  const std::string deed =
      fmt::format("returned the status {} from {}{}", name_of(status), function, quoted_log(log_));
  if (status == Status::Warning) return binary_.add_warning(function, deed);
  phase_ = Phase::Idle;
  // We never ask for a step that is left pending, so nothing is known of an FMU that says so.
  if (status != Status::Discard && status != Status::Error) binary_.mark_broken(deed);
  throw SimulatorFault(deed, hint_for(status, function));
}

void Instance::lacks(const std::string& function) const {
  if (binary_.is_broken())
    throw SimulatorFault("was given up, as in another trace it " + binary_.breakdown(), "");
  throw SimulatorFault("has a binary without the function " + function, "");
}

}  // namespace forestl::fmu
