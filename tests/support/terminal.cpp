#include "tests/support/terminal.hpp"

#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <utility>

#include "tests/support/program.hpp"

namespace forestl::testing {
namespace {

constexpr int kPatienceMilliseconds = 60'000;

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

}  // namespace

Terminal::Terminal(const std::string& folder, std::vector<std::string> arguments,
                   std::vector<std::string> environment) {
  arguments.insert(arguments.begin(), program_path());
  environment.insert(environment.end(), {"TERM=xterm", "HOME=" + folder});
  const std::vector<char*> words = pointers_to(arguments);
  const std::vector<char*> variables = pointers_to(environment);
  winsize size{.ws_row = 40, .ws_col = 100};
  process_ = forkpty(&descriptor_, nullptr, nullptr, &size);
  if (process_ < 0) throw std::runtime_error("cannot open a pseudo-terminal");
  if (process_ > 0) return;
  signal(SIGINT, SIG_DFL);
  if (chdir(folder.c_str()) == 0) execve(words[0], words.data(), variables.data());
  _exit(127);
}

Terminal::~Terminal() {
  close(descriptor_);
  if (process_ < 0) return;
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Terminal::press(std::string_view keys) const {
  if (write(descriptor_, keys.data(), keys.size()) != std::ssize(keys)) {
    throw std::runtime_error("cannot type into the terminal");
  }
}

std::string Terminal::wait_for(std::string_view text) {
  while (unread_.find(text) == std::string::npos) {
    if (read_more()) continue;
    throw std::runtime_error("waited in vain for `" + std::string(text) + "` after:\n" + unread_);
  }
  std::string shown = unread_.substr(0, unread_.find(text));
  unread_.erase(0, shown.size() + text.size());
  return shown;
}

std::string Terminal::enter(std::string_view keys) {
  press(std::string(keys) + '\r');
  wait_for("\n");
  return wait_for(kPrompt);
}

int Terminal::leave() {
  press("\x04");
  wait_for("\n");
  int status = 0;
  waitpid(std::exchange(process_, -1), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

bool Terminal::read_more() {
  pollfd ready{.fd = descriptor_, .events = POLLIN};
  if (poll(&ready, 1, kPatienceMilliseconds) <= 0) return false;
  std::array<char, 4096> buffer{};
  const ssize_t size = read(descriptor_, buffer.data(), buffer.size());
  if (size <= 0) return false;
  unread_.append(buffer.data(), static_cast<std::size_t>(size));
  std::erase(unread_, '\r');
  return true;
}

}  // namespace forestl::testing
