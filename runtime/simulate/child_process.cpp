#include "runtime/simulate/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <optional>
#include <thread>
#include <vector>

#include "grammar/limits.hpp"
#include "runtime/cluster/launcher.hpp"
#include "runtime/context.hpp"

namespace forestl::simulation {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kPollMilliseconds = 50;
/// How long a child may take to end by itself once a pipe to it is closed.
constexpr auto kGrace = std::chrono::milliseconds(500);
constexpr std::size_t kErrorBytesKept = 2000;

ChildFault cannot_start(int error) {
  return ChildFault(fmt::format("cannot be started: {}", std::strerror(error)));
}

struct Pipe {
  Pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw cannot_start(errno);
    reader = Descriptor(ends[0]);
    writer = Descriptor(ends[1]);
    // In the place of a standard stream that our host has closed, an end would be lost to the
    // child.
    for (Descriptor* end : {&reader, &writer}) {
      if (end->number() > STDERR_FILENO) continue;
      const int moved = fcntl(end->number(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
      if (moved < 0) throw cannot_start(errno);
      *end = Descriptor(moved);
    }
  }

  Descriptor reader;
  Descriptor writer;
};

Descriptor non_blocking(Descriptor descriptor) {
  fcntl(descriptor.number(), F_SETFL, O_NONBLOCK);
  return descriptor;
}

/// When one end of a pipe closes, Linux signals the owner of the other. So however this process
/// ends, the whole `group` is killed; the parent-death signal would spare what a wrapper started.
std::array<Descriptor, 2> tie(Pipe pipe, pid_t group) {
  for (const Descriptor* end : {&pipe.reader, &pipe.writer}) {
    fcntl(end->number(), F_SETOWN, -group);
    fcntl(end->number(), F_SETSIG, SIGKILL);
    fcntl(end->number(), F_SETFL, O_ASYNC);
  }
  return {std::move(pipe.reader), std::move(pipe.writer)};
}

/// Appends what is ready. False at the end of the stream.
bool read_some(const Descriptor& from, std::string& text) {
  std::array<char, 65536> buffer;  // As much as a pipe holds.
  const ssize_t count = read(from.number(), buffer.data(), buffer.size());
  if (count > 0) text.append(buffer.data(), static_cast<std::size_t>(count));
  return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

/// Leaves the child unreaped, so that its group's id cannot pass to another process yet.
std::optional<siginfo_t> ending(pid_t child, Clock::duration patience) {
  const Clock::time_point deadline = Clock::now() + patience;
  while (true) {
    siginfo_t status{};
    const int result =
        waitid(P_PID, static_cast<id_t>(child), &status, WEXITED | WNOHANG | WNOWAIT);
    if (result != 0 || status.si_pid != 0) return status;
    if (Clock::now() >= deadline) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

/// Ours, but for what an MPI launcher added: a child that uses MPI would take itself for our rank.
std::vector<char*> child_environment() {
  const bool launched = cluster::is_launched();
  std::vector<char*> variables;
  for (char** variable = environ; variable != nullptr && *variable != nullptr; ++variable) {
    if (!launched || !cluster::is_from_launcher(*variable)) variables.push_back(*variable);
  }
  variables.push_back(nullptr);
  return variables;
}

/// Runs between `fork` and `exec`, where other threads' locks may be held: it must not allocate.
[[noreturn]] void become(char* const* arguments, char* const* environment,
                         std::array<int, 3> streams, int report, pid_t parent) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGPIPE, SIG_DFL);
  if (getppid() == parent) {
    for (int stream = 0; stream < 3; ++stream) dup2(streams.at(stream), stream);
    execvpe(arguments[0], arguments, environment);
  }
  const int error = errno;
  _exit(write(report, &error, sizeof error) < 0 ? 126 : 127);
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

ChildProcess::ChildProcess(std::span<const std::string> command) {
  std::vector<std::string> words(command.begin(), command.end());
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  const std::vector<char*> environment = child_environment();
  Pipe input;
  Pipe output;
  Pipe errors;
  Pipe report;
  Pipe lifeline;
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ < 0) throw cannot_start(errno);
  if (id_ == 0) {
    become(arguments.data(), environment.data(),
           {input.reader.number(), output.writer.number(), errors.writer.number()},
           report.writer.number(), parent);
  }

  // A successful `exec` closes the report unwritten.
  report.writer = Descriptor();
  int error = 0;
  while (read(report.reader.number(), &error, sizeof error) < 0 && errno == EINTR) {
  }
  if (error != 0) {
    waitpid(id_, nullptr, 0);
    throw cannot_start(error);
  }
  lifeline_ = tie(std::move(lifeline), id_);
  input_ = non_blocking(std::move(input.writer));
  input_reader_ = std::move(input.reader);
  output_ = non_blocking(std::move(output.reader));
  errors_ = non_blocking(std::move(errors.reader));
}

ChildProcess::~ChildProcess() {
  input_ = Descriptor();
  ending(id_, kGrace);
  kill(-id_, SIGKILL);
  kill(id_, SIGKILL);  // In case it left its group.
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::string ChildProcess::exchange(std::string_view line, double timeout_seconds,
                                   const std::atomic<bool>& interrupted) {
  if (!received_.empty()) throw ChildFault("wrote more than one line in answer to a request");
  const Clock::time_point start = Clock::now();
  std::string unsent = std::string(line) + '\n';
  std::size_t end = std::string::npos;
  while (end == std::string::npos) {
    if (interrupted) throw Interrupted();
    if (std::chrono::duration<double>(Clock::now() - start).count() > timeout_seconds) {
      throw ChildFault(fmt::format("did not answer within {} s", timeout_seconds));
    }
    if (!unsent.empty()) {
      const ssize_t sent = write(input_.number(), unsent.data(), unsent.size());
      if (sent > 0) unsent.erase(0, static_cast<std::size_t>(sent));
    }
    std::array<pollfd, 3> watched{{{output_.number(), POLLIN, 0},
                                   {errors_.number(), POLLIN, 0},
                                   {unsent.empty() ? -1 : input_.number(), POLLOUT, 0}}};
    // A child's own children may keep its pipes open after it has died.
    if (poll(watched.data(), watched.size(), kPollMilliseconds) == 0 && !running()) {
      fail_as_ended(interrupted);
    }
    if (watched[1].revents != 0) read_errors();
    const std::size_t scanned = received_.size();
    if (watched[0].revents != 0 && !read_some(output_, received_)) fail_as_ended(interrupted);
    end = received_.find('\n', scanned);
    if (std::ssize(received_) > limits::kLineBytes) {
      throw ChildFault(fmt::format("wrote a line past the limit of {} bytes", limits::kLineBytes));
    }
  }
  std::string answer = received_.substr(0, end);
  received_.erase(0, end + 1);
  return answer;
}

bool ChildProcess::running() const {
  return !ending(id_, {});
}

std::string ChildProcess::last_words() {
  read_errors();
  return error_tail_;
}

void ChildProcess::read_errors() {
  if (!read_some(errors_, error_tail_)) errors_ = Descriptor();
  if (error_tail_.size() <= kErrorBytesKept) return;
  const std::size_t cut = error_tail_.size() - kErrorBytesKept;
  const std::size_t line_end = error_tail_.find('\n', cut);
  error_tail_.erase(0, line_end < error_tail_.size() - 1 ? line_end + 1 : cut);
}

void ChildProcess::fail_as_ended(const std::atomic<bool>& interrupted) {
  const std::optional<siginfo_t> status = ending(id_, kGrace);
  // Slurm and systemd signal every process of a job.
  if (interrupted) throw Interrupted();
  if (!status) throw ChildFault("closed its standard output");
  throw ChildFault(fmt::format(
      "{} {}", status->si_code == CLD_EXITED ? "ended with status" : "was killed by signal",
      status->si_status));
}

}  // namespace forestl::simulation
