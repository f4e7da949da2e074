#pragma once

#include <cstddef>

namespace forestl::report {

/// What the place that text goes to can show.
struct Terminal {
  std::size_t width = 80;
  bool colour = false;
  bool utf8 = true;
};

}  // namespace forestl::report
