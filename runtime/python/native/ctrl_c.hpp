#pragma once

#include <atomic>
#include <csignal>

namespace forestl::python {

/// Python acts on a signal only between its own instructions. While this lives on the main thread,
/// SIGINT also sets `interrupted`, so that work in C++ comes back and Python gets its turn.
class CtrlC {
 public:
  explicit CtrlC(std::atomic<bool>& interrupted);
  CtrlC(const CtrlC&) = delete;
  CtrlC& operator=(const CtrlC&) = delete;
  ~CtrlC();

 private:
  bool listens_ = false;
  std::atomic<bool>* outer_flag_ = nullptr;  ///< Of a call that has called Python, which called us.
};

}  // namespace forestl::python
