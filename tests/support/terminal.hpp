#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

namespace forestl::testing {

/// The program in a pseudo-terminal of 100 columns, driven by keys and judged by what it shows.
class Terminal {
 public:
  static constexpr std::string_view kPrompt = "forestl> ";

  /// `folder` is its working folder and its home. `environment` holds NAME=VALUE.
  Terminal(const std::string& folder, std::vector<std::string> arguments,
           std::vector<std::string> environment = {"LANG=C.UTF-8"});
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal();

  void press(std::string_view keys) const;

  /// What is shown from the last wait up to `text`, without carriage returns. Throws, with all
  /// that, if the program ends or falls silent first.
  std::string wait_for(std::string_view text);

  /// Types `keys` and Enter, and gives what is shown between that line and the next prompt.
  std::string enter(std::string_view keys);

  /// Presses Ctrl-D and gives the exit status.
  int leave();

  pid_t process() const { return process_; }

 private:
  bool read_more();

  int descriptor_ = -1;
  pid_t process_ = -1;
  std::string unread_;
};

}  // namespace forestl::testing
