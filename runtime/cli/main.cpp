#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <memory>
#include <utility>

#include "runtime/cli/command_line.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/failure.hpp"
#include "runtime/cli/network/join.hpp"
#include "runtime/cli/subcommand.hpp"
#include "runtime/cluster/dealer.hpp"
#include "runtime/mining/assist.hpp"

namespace forestl::cli {

std::unique_ptr<Subcommand> repl_subcommand();
std::unique_ptr<Subcommand> run_subcommand();
std::unique_ptr<Subcommand> check_subcommand();
std::unique_ptr<Subcommand> eval_subcommand();
std::unique_ptr<Subcommand> mine_subcommand();
std::unique_ptr<Subcommand> emit_subcommand();

namespace {

struct Entry {
  const char* name;
  const char* help;
  std::unique_ptr<Subcommand> (*make)();
};

constexpr std::array kSubcommands{
    Entry{"repl", "Explore interactively; what plain `forestl` does", repl_subcommand},
    Entry{"run", "Run a script", run_subcommand},
    Entry{"check", "Find the faults of a script without running it", check_subcommand},
    Entry{"eval", "Monitor a formula on a file or on standard input", eval_subcommand},
    Entry{"mine", "Explain the unwanted events in logs", mine_subcommand},
    Entry{"emit", "Write a monitor as C, or compiled", emit_subcommand},
};

std::atomic<bool>* interrupted = nullptr;

/// The first Ctrl-C asks the work to stop; a second one does not wait for it.
void on_interrupt(int /*signal*/) {
  if (interrupted == nullptr || interrupted->exchange(true)) _exit(kInterrupted);
}

void handle_signals() {
  // Without SA_RESTART, so that a read that waits for input sees the interrupt.
  struct sigaction action{};
  action.sa_handler = on_interrupt;
  sigaction(SIGINT, &action, nullptr);
  // These become failed writes. A handler, unlike SIG_IGN, is not passed on to a simulator.
  action.sa_handler = [](int) {};
  for (const int signal : {SIGPIPE, SIGXFSZ}) sigaction(signal, &action, nullptr);
}

Status dispatch(std::vector<std::string> arguments, Invocation& invocation) {
  if (arguments.empty()) arguments = {"repl"};
  std::vector<std::unique_ptr<Subcommand>> subcommands;
  std::vector<Usage> usages;
  for (const Entry& entry : kSubcommands) {
    Options options = subcommands.emplace_back(entry.make())->options();
    std::ranges::move(invocation.options(), std::back_inserter(options));
    usages.push_back({entry.name, entry.help, std::move(options)});
  }
  const std::optional<std::size_t> chosen = parse_command_line(std::move(arguments), usages);
  if (!chosen) return kDone;
  invocation.context.show_warning = [](const Diagnostic& warning) {
    write_message(render(warning, "warning"));
  };
  if (!invocation.quiet) {
    invocation.context.note = [](std::string_view text) {
      write_message(fmt::format("note: {}\n", text));
    };
    if (isatty(STDERR_FILENO) != 0) invocation.context.progress = show_progress;
  }
  return subcommands[*chosen]->run(invocation);
}

Status reporting(const std::function<Status()>& work) {
  try {
    return work();
  } catch (...) {
    return report_current_exception();
  }
}

/// A rank that fails cannot hand its tasks back, so it ends the whole job.
Status assist_rank_0(cluster::Network& network, Context& context) {
  const Status status = reporting([&] {
    mining::assist(context, network);
    return kDone;
  });
  if (status == kDone) return status;
  write_message(fmt::format("  on rank {}, which ends the job\n", network.rank()));
  network.abort(status);
  return status;
}

Status run(const std::vector<std::string>& arguments, Invocation& invocation) {
  const std::unique_ptr<cluster::Network> network = join_network();
  if (network && network->rank() > 0) return assist_rank_0(*network, invocation.context);
  std::optional<cluster::Dealer> dealer;
  if (network && network->ranks() > 1) invocation.context.dealer = &dealer.emplace(*network);

  const Status status = reporting([&] { return dispatch(arguments, invocation); });
  if (invocation.stats) write_message(invocation.statistics());
  return status;
}

}  // namespace
}  // namespace forestl::cli

int main(int count, char** arguments) {
  using namespace forestl::cli;
  Invocation invocation;
  interrupted = &invocation.context.interrupted;
  handle_signals();
  const Status status =
      reporting([&] { return run({arguments + 1, arguments + count}, invocation); });
  return std::exchange(interrupted, nullptr)->load() ? kInterrupted : status;
}
