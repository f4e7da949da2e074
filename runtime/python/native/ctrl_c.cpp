#include "runtime/python/native/ctrl_c.hpp"

#include <unistd.h>

namespace forestl::python {
namespace {

std::atomic<std::atomic<bool>*> flag = nullptr;
struct sigaction of_python;

void on_interrupt(int signal) {
  if (std::atomic<bool>* const interrupted = flag) *interrupted = true;
  of_python.sa_handler(signal);
}

struct sigaction present_action() {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  return action;
}

}  // namespace

CtrlC::CtrlC(std::atomic<bool>& interrupted) {
  if (gettid() != getpid()) return;
  struct sigaction action = present_action();
  const bool is_handled = action.sa_handler != SIG_IGN && action.sa_handler != SIG_DFL;
  if (!is_handled || (action.sa_flags & SA_SIGINFO) != 0) return;
  listens_ = true;
  outer_flag_ = flag.exchange(&interrupted);
  if (action.sa_handler == on_interrupt) return;
  of_python = action;
  action.sa_handler = on_interrupt;
  sigaction(SIGINT, &action, nullptr);
}

CtrlC::~CtrlC() {
  if (!listens_) return;
  flag = outer_flag_;
  // Code of the user's may have set another handler by now.
  if (outer_flag_ == nullptr && present_action().sa_handler == on_interrupt) {
    sigaction(SIGINT, &of_python, nullptr);
  }
}

}  // namespace forestl::python
