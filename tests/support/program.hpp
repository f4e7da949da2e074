#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "tests/support/scratch.hpp"

namespace forestl::testing {

struct Finished {
  int status = 0;  ///< As a shell gives it: 128 and the number of a signal that ended it.
  std::string out;
  std::string err;
};

/// Any program as a child process, with no shell. Its streams are files, so it cannot block on
/// them. It is killed with this object if it has not ended.
class Process {
 public:
  /// `output` is a descriptor to use for its standard output in place of a file.
  explicit Process(const std::vector<std::string>& command, const std::string& input = {},
                   int output = -1);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// False if it ends, or a minute passes, before `text` is on its standard output.
  bool wait_for_output(const std::string& text) const;
  void signal(int number) const;
  Finished wait();
  /// Once it has ended.
  long peak_kibibytes() const { return peak_kibibytes_; }

 private:
  Scratch streams_;
  pid_t id_ = -1;
  long peak_kibibytes_ = 0;
};

/// The path of the built `forestl`.
std::string program_path();

Finished run_program(std::vector<std::string> arguments, const std::string& input = {});

}  // namespace forestl::testing
