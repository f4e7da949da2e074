#pragma once

#include <stdexcept>

namespace forestl::control::proof {

/// The loop has a part that linear arithmetic cannot express. The message names it.
struct Unsupported : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace forestl::control::proof
