#pragma once

#include <sys/types.h>

#include <array>
#include <atomic>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace forestl::simulation {

/// What went wrong with a child, as a phrase that follows its name.
class ChildFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Closes a file descriptor with its owner.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int number() const { return number_; }

 private:
  int number_;
};

/// A program that answers each line on its input with one on its output. It is started without a
/// shell, in a process group of its own, and that group ends with this object or, failing that,
/// with this process. The program itself also ends with the thread that made it. Faults are thrown
/// as `ChildFault`.
class ChildProcess {
 public:
  explicit ChildProcess(std::span<const std::string> command);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Throws `Interrupted` soon after `interrupted` is set.
  std::string exchange(std::string_view line, double timeout_seconds,
                       const std::atomic<bool>& interrupted);

  bool running() const;
  /// The last lines that it wrote to its standard error.
  std::string last_words();

 private:
  void read_errors();
  [[noreturn]] void fail_as_ended(const std::atomic<bool>& interrupted);

  pid_t id_ = -1;
  Descriptor input_;
  Descriptor input_reader_;  ///< Held open so that writing to a dead child raises no SIGPIPE.
  Descriptor output_;
  Descriptor errors_;
  std::array<Descriptor, 2> lifeline_;
  std::string received_;
  std::string error_tail_;
};

}  // namespace forestl::simulation
