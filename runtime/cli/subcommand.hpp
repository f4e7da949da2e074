#pragma once

#include <cstdint>
#include <set>
#include <string>

#include "compiler/sema/checker.hpp"
#include "runtime/cli/options.hpp"
#include "runtime/context.hpp"

namespace forestl::script {
struct SessionOptions;
}

namespace forestl::cli {

inline constexpr const char* kIdlePeriod = "--period has no effect, as the formula has no duration";

enum Status : std::uint8_t {
  kDone = 0,
  kFalse = 1,      ///< A failed `assert`, or a false verdict under `--check`.
  kUserFault = 2,  ///< In the script, the data or the call.
  kOurFault = 70,
  kInterrupted = 130,
  kTerminated = 143,
};

/// What the options that every subcommand takes have set up.
struct Invocation {
  Context context;
  std::uint64_t seed = 1;
  bool json = false;
  bool quiet = false;
  bool verbose = false;
  bool stats = false;

  Options options();
  /// For a session that prints to standard output.
  script::SessionOptions session_options() const;
  /// What `--stats` shows.
  std::string statistics() const;
};

/// One file defines each, and main.cpp lists them.
class Subcommand {
 public:
  virtual ~Subcommand() = default;

  /// Its own; they write to its members.
  virtual Options options() = 0;
  /// Those of every subcommand that can do nothing in this call. `--engine` and `--threads` never
  /// count, as they change no result anywhere.
  virtual std::vector<std::string_view> idle_options() const { return {}; }

  /// `main` turns what this throws into a message and a status.
  virtual Status run(Invocation& invocation) = 0;
};

/// `--set NAME=VALUE`, for the subcommands that take a script.
struct Overrides {
  sema::CheckOptions checking;
  std::set<std::string> repeated;

  Option option();
  /// Notes each name that was given twice.
  const sema::CheckOptions& options(Context& context) const;
};

}  // namespace forestl::cli
