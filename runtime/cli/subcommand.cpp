#include "runtime/cli/subcommand.hpp"

#include <fmt/format.h>

#include <limits>

#include "runtime/cli/console.hpp"
#include "runtime/cluster/scheduler.hpp"
#include "runtime/script/session.hpp"
#include "runtime/text_table.hpp"

namespace forestl::cli {

Options Invocation::options() {
  constexpr std::uint64_t kMostThreads = 4096;
  return {
      {"--engine", "jit|interp", "Compile monitors with LLVM (the default), or interpret them",
       [this](const std::string& text) {
         const std::size_t choice = parse_choice("--engine", text, {"jit", "interp"});
         context.engine.switch_to(choice == 0 ? engine::Kind::Jit : engine::Kind::Interp);
       }},
      {"--threads", "N", "Threads to use; by default, one for each core",
       [this](const std::string& text) {
         context.threads = static_cast<int>(parse_count("--threads", text, 1, kMostThreads));
       }},
      {"--seed", "N", "What all random numbers follow from; 1 by default",
       [this](const std::string& text) {
         seed = parse_count("--seed", text, 0, std::numeric_limits<std::uint64_t>::max());
       }},
      {"--memory", "SIZE", "What a search may hold, such as 512M; by default, half of all memory",
       [this](const std::string& text) { context.memory_budget = parse_size("--memory", text); }},
      {"--simulator-timeout", "SECONDS",
       "How long an outside simulator may take to answer; 60 by default",
       [this](const std::string& text) {
         constexpr std::uint64_t kOneYear = 31'536'000;
         context.simulator_timeout =
             static_cast<double>(parse_count("--simulator-timeout", text, 1, kOneYear));
       }},
      flag("--json", "Write results as JSON, one a line", json),
      flag("--quiet", "Show no notes and no progress", quiet),
      flag("--verbose", "Show what a search tries, and why it keeps or drops it", verbose),
      flag("--stats", "Show what was compiled and where the time went", stats),
  };
}

script::SessionOptions Invocation::session_options() const {
  return {.output = write_output, .seed = seed, .json = json, .terminal = output_terminal};
}

std::string Invocation::statistics() const {
  const auto milliseconds = [](double seconds) { return fmt::format("{:.1f}", seconds * 1000); };
  TextTable compiled({{"compiled", TextTable::Align::Left}, {"times"}, {"instructions"}, {"ms"}});
  for (const engine::Compilation& one : context.engine.compilations()) {
    compiled.add({one.name, std::to_string(one.times), std::to_string(one.instructions),
                  milliseconds(one.seconds)});
  }
  TextTable spent({{"time in", TextTable::Align::Left}, {"times"}, {"ms"}});
  spent.add({"compilation", "", milliseconds(context.engine.compile_seconds())});
  for (const Timing& timing : context.timings) {
    spent.add({timing.activity, std::to_string(timing.times), milliseconds(timing.seconds)});
  }
  const std::string helped =
      context.scheduler == nullptr
          ? ""
          : fmt::format("; other ranks ran {} tasks", context.scheduler->tasks_done_elsewhere());
  return fmt::format("engine {}, {}{}\n\n{}\n\n{}\n", engine::name(context.engine.kind()),
                     counted(context.threads, "thread"), helped, compiled.text(), spent.text());
}

const sema::CheckOptions& Overrides::options(Context& context) const {
  for (const std::string& name : repeated) {
    context.note(
        fmt::format("--set gives `{}` more than once, and only the last has an effect", name));
  }
  return checking;
}

Option Overrides::option() {
  const auto set = [this](const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == 0 || equals == std::string::npos) {
      throw Error(fmt::format("--set cannot be `{}`", text),
                  "it takes NAME=VALUE, as in horizon=500");
    }
    const std::string name = text.substr(0, equals);
    if (!checking.overrides.insert_or_assign(name, text.substr(equals + 1)).second)
      repeated.insert(name);
  };
  return {"--set", "NAME=VALUE", "Replace the value of a top-level `let`", set,
          Option::Takes::OneEachTime};
}

}  // namespace forestl::cli
