#include "tests/support/program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <thread>
#include <utility>

namespace forestl::testing {

Process::Process(const std::vector<std::string>& command, const std::string& input, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const auto open = [&](int descriptor, const std::string& path, int flags) {
    posix_spawn_file_actions_addopen(&actions, descriptor, path.c_str(), flags, 0);
  };
  open(STDIN_FILENO, streams_.write("in", input), O_RDONLY);
  open(STDOUT_FILENO, streams_.write("out", ""), O_WRONLY);
  open(STDERR_FILENO, streams_.write("err", ""), O_WRONLY);
  if (output >= 0) posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  // A job in the background has SIGINT ignored, which the program would keep to.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  const int failure =
      posix_spawnp(&id_, words.front(), &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::runtime_error("cannot start " + command.front());
}

Process::~Process() {
  if (id_ < 0) return;
  signal(SIGKILL);
  wait();
}

bool Process::wait_for_output(const std::string& text) const {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (true) {
    siginfo_t ended{};
    waitid(P_PID, static_cast<id_t>(id_), &ended, WEXITED | WNOHANG | WNOWAIT);
    if (read_file(streams_.path("out")).find(text) != std::string::npos) return true;
    if (ended.si_pid != 0 || std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

void Process::signal(int number) const {
  if (id_ > 0) kill(id_, number);
}

Finished Process::wait() {
  int status = 0;
  rusage usage{};
  wait4(std::exchange(id_, -1), &status, 0, &usage);
  peak_kibibytes_ = usage.ru_maxrss;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams_.path("out")), read_file(streams_.path("err"))};
}

std::string program_path() {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename("forestl");
}

Finished run_program(std::vector<std::string> arguments, const std::string& input) {
  arguments.insert(arguments.begin(), program_path());
  return Process(arguments, input).wait();
}

}  // namespace forestl::testing
