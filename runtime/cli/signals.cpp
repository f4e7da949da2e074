#include "runtime/cli/signals.hpp"

#include <unistd.h>

#include <chrono>
#include <csignal>

#include "runtime/cli/subcommand.hpp"

namespace forestl::cli {
namespace {

using Clock = std::chrono::steady_clock;

/// For work that cannot stop, such as a write to a full pipe. Docker waits as long.
constexpr unsigned kSecondsToStop = 10;

/// `timeout` sends its signal twice, to the process and to its group. No hand is that quick.
constexpr auto kSameInterrupt = std::chrono::milliseconds(50);

std::atomic<std::atomic<bool>*> stop_flag = nullptr;
std::atomic<Clock::time_point> first_interrupt;
std::atomic<bool> survives = false;
std::atomic<bool> idle = false;
std::atomic<bool> terminated = false;

/// Without SA_RESTART, so that a read that waits for input sees the signal.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  sigaction(signal, &action, nullptr);
}

void handle_unless_ignored(int signal, void (*handler)(int)) {
  struct sigaction inherited{};
  sigaction(signal, nullptr, &inherited);
  if (inherited.sa_handler != SIG_IGN) handle(signal, handler);
}

void on_interrupt(int /*signal*/) {
  std::atomic<bool>* const flag = stop_flag;
  if (flag == nullptr) _exit(kInterrupted);
  const Clock::time_point now = Clock::now();
  if (first_interrupt.load() == Clock::time_point()) first_interrupt = now;
  if (!survives && now - first_interrupt.load() > kSameInterrupt) _exit(kInterrupted);
  *flag = true;
}

void on_terminate(int /*signal*/) {
  std::atomic<bool>* const flag = stop_flag;
  if (flag == nullptr || idle) end_as_terminated();
  if (terminated.exchange(true)) return;
  handle(SIGALRM, [](int) { end_as_terminated(); });
  alarm(kSecondsToStop);
  *flag = true;
}

}  // namespace

StopSignals::StopSignals(std::atomic<bool>& interrupted) {
  stop_flag = &interrupted;
  handle_unless_ignored(SIGINT, on_interrupt);
  handle_unless_ignored(SIGTERM, on_terminate);
  // These become failed writes. A handler, unlike SIG_IGN, is not passed on to a simulator.
  for (const int signal : {SIGPIPE, SIGXFSZ}) handle(signal, [](int) {});
}

StopSignals::~StopSignals() {
  stop_flag = nullptr;
}

void survive_repeated_interrupts() {
  survives = true;
}

void set_idle(bool is_idle) {
  idle = is_idle;
  if (is_idle && terminated) end_as_terminated();
}

bool was_terminated() {
  return terminated;
}

void end_as_terminated() {
  handle(SIGTERM, SIG_DFL);
  sigset_t blocked_in_handler;
  sigemptyset(&blocked_in_handler);
  sigaddset(&blocked_in_handler, SIGTERM);
  sigprocmask(SIG_UNBLOCK, &blocked_in_handler, nullptr);
  raise(SIGTERM);
  // The first process of a container cannot signal itself.
  _exit(kTerminated);
}

}  // namespace forestl::cli
