#include "runtime/simulate/command.hpp"

#include <fmt/format.h>

#include <map>

#include "grammar/diagnostic.hpp"
#include "runtime/simulate/child_process.hpp"
#include "runtime/simulate/protocol.hpp"

namespace forestl::simulation {

/// Children that rest between simulations, by command: a simulator may be slow to start.
struct IdleChildren : std::multimap<std::vector<std::string>, std::unique_ptr<ChildProcess>> {};

namespace {

class CommandSimulator final : public Simulator {
 public:
  CommandSimulator(Context& context, const ir::System& system)
      : context_(context), system_(system) {
    if (!context.idle_children) context.idle_children = std::make_shared<IdleChildren>();
    while (auto idle = context.idle_children->extract(system.command)) {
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

  CommandSimulator(const CommandSimulator&) = delete;
  CommandSimulator& operator=(const CommandSimulator&) = delete;
  ~CommandSimulator() override {
    if (!owes_answer_) context_.idle_children->emplace(system_.command, std::move(child_));
  }

  Answer reset(std::uint64_t seed, std::span<const double> /*start*/) override {
    return ask(reset_request(seed));
  }
  Answer step(std::span<const double> controls) override {
    return ask(step_request(system_, controls));
  }

 private:
  Answer ask(const std::string& request) {
    constexpr std::size_t kMostQuoted = 200;
    std::string line;
    try {
      owes_answer_ = true;
      line = child_->exchange(request, context_.simulator_timeout, context_.interrupted);
      Answer answer = read_answer(line, system_);
      owes_answer_ = false;
      return answer;
    } catch (const ChildFault& fault) {
      std::string deed = fault.what();
      if (!line.empty()) deed += "\n  its answer:" + quoted_lines(line.substr(0, kMostQuoted));
      if (const std::string words = child_->last_words(); !words.empty()) {
        deed += "\n  the end of its standard error:" + quoted_lines(words);
      }
      throw SimulatorFault(
          deed, "it must answer each request with one line, {\"state\": {...}}, and flush");
    }
  }

  Context& context_;
  const ir::System& system_;
  std::unique_ptr<ChildProcess> child_;
  bool owes_answer_ = false;
};

}  // namespace

std::unique_ptr<Simulator> open_command(Context& context, const ir::System& system) {
  return std::make_unique<CommandSimulator>(context, system);
}

}  // namespace forestl::simulation
