#pragma once

#include <unistd.h>

#include <stdexcept>

namespace forestl::testing {

/// While it lives, a test that runs as root meets the permissions of files as any user would.
class Unprivileged {
 public:
  static constexpr uid_t kNobody = 65534;

  Unprivileged() : was_root_(geteuid() == 0) {
    if (was_root_ && seteuid(kNobody) != 0) throw std::runtime_error("cannot leave root");
  }
  Unprivileged(const Unprivileged&) = delete;
  Unprivileged& operator=(const Unprivileged&) = delete;
  ~Unprivileged() {
    if (was_root_ && seteuid(0) != 0) std::terminate();
  }

 private:
  bool was_root_;
};

}  // namespace forestl::testing
