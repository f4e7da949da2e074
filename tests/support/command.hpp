#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "tests/support/engines.hpp"
#include "tests/support/program.hpp"

namespace forestl::testing {

/// The fixture of a test that runs the program as a user would, in a folder of its own.
class InAFolder : public OnBothEngines {
 protected:
  using Words = std::vector<std::string>;

  /// `arguments` start with the subcommand.
  Words command(Words arguments) const {
    arguments.insert(arguments.begin() + 1, {"--engine", std::string(engine::name(GetParam()))});
    arguments.insert(arguments.begin(), {"env", "-C", files.folder(), program_path()});
    return arguments;
  }

  Finished run(const Words& arguments, const std::string& input = {}) const {
    return Process(command(arguments), input).wait();
  }

  /// As job.stl, with notes turned off unless `arguments` are given.
  Finished run_job(const std::string& script, Words arguments = {"--quiet"}) const {
    files.write("job.stl", script);
    arguments.insert(arguments.begin(), {"run", "job.stl"});
    return run(arguments);
  }

  Scratch files;
};

inline void PrintTo(const Finished& run, std::ostream* to) {
  *to << "status " << run.status << "\n" << run.out << run.err;
}

MATCHER_P(IsRefusedWith, text, "") {
  return arg.status == 2 && arg.err.find(text) != std::string::npos;
}

MATCHER_P(WarnsOf, text, "") {
  const std::size_t warning = arg.err.find("warning: ");
  return arg.status != 2 && warning != std::string::npos &&
         arg.err.find(text, warning) != std::string::npos;
}

MATCHER_P(Notes, text, "") {
  return arg.status == 0 && arg.err.starts_with("note: ") &&
         arg.err.find(text) != std::string::npos;
}

/// With nothing on standard error.
MATCHER_P(JustPrints, text, "") {
  return arg.status == 0 && arg.out == text && arg.err.empty();
}

}  // namespace forestl::testing
