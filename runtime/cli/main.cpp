#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <set>
#include <utility>

#include "runtime/cli/command_line.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/failure.hpp"
#include "runtime/cli/network/join.hpp"
#include "runtime/cli/signals.hpp"
#include "runtime/cli/subcommand.hpp"
#include "runtime/cluster/scheduler.hpp"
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

/// Otherwise the next file that is opened would take a closed stream's place, and get what is
/// written there. The stand-in refuses both reads and writes.
void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/", O_PATH);
  }
}

Status dispatch(std::vector<std::string> arguments, Invocation& invocation) {
  if (arguments.empty()) arguments = {"repl"};
  std::vector<std::unique_ptr<Subcommand>> subcommands;
  std::vector<Usage> usages;
  std::set<std::string, std::less<>> given;
  for (const Entry& entry : kSubcommands) {
    Options options = subcommands.emplace_back(entry.make())->options();
    for (Option& option : invocation.options()) {
      option.set = [&given, name = option.name, set = option.set](const std::string& text) {
        given.insert(name);
        set(text);
      };
      options.push_back(std::move(option));
    }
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
  if (invocation.verbose) {
    invocation.context.show_search = [](auto text) {
      write_message(fmt::format("search: {}\n", text));
    };
  }
  for (const std::string_view option : subcommands[*chosen]->idle_options()) {
    if (!given.contains(option)) continue;
    invocation.context.note(
        fmt::format("{} has no effect on this call of `forestl {}`", option, usages[*chosen].name));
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
  std::optional<cluster::Scheduler> scheduler;
  if (network && network->ranks() > 1) invocation.context.scheduler = &scheduler.emplace(*network);

  const Status status = reporting([&] { return dispatch(arguments, invocation); });
  if (invocation.stats) write_message(invocation.statistics());
  return status;
}

Status run_until_stopped(const std::vector<std::string>& arguments) {
  Invocation invocation;
  const StopSignals signals(invocation.context.interrupted);
  const Status status = reporting([&] { return run(arguments, invocation); });
  return invocation.context.interrupted ? kInterrupted : status;
}

}  // namespace
}  // namespace forestl::cli

int main(int count, char** arguments) {
  using namespace forestl::cli;
  reserve_standard_streams();
  const Status status = run_until_stopped({arguments + 1, arguments + count});
  if (was_terminated()) end_as_terminated();
  return status;
}
