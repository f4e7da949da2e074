#include <array>
#include <forestl/forestl.hpp>
#include <iostream>

/// 0 if the JIT compiles every function of libm, and so has no note that it interprets instead.
extern "C" [[gnu::visibility("default")]] int run() {
  bool noted = false;
  const auto on_note = [&](std::string_view note) {
    std::cout << note << '\n';
    noted = true;
  };
  forestl::Monitor monitor(
      "sin(x) + cos(x) + tan(x) + exp(x) + log(x) + sqrt(x) + pow(x, x) + atan2(x, 2) + x % 2 + "
      "floor(x) + ceil(x) + round(x) > 0",
      forestl::Monitor::Output::Verdict, {.on_note = on_note});
  return monitor.step(std::array{1.0}) == 1 && !noted ? 0 : 1;
}
