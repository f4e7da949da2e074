#include "runtime/simulate/simulator.hpp"

#include <cctype>

namespace forestl::simulation {

std::string quoted_lines(std::string_view text) {
  while (text.ends_with('\n')) text.remove_suffix(1);
  std::string result = "\n    ";
  for (const char c : text) {
    if (c == '\n') {
      result += "\n    ";
    } else {
      result += std::iscntrl(static_cast<unsigned char>(c)) != 0 ? ' ' : c;
    }
  }
  return result;
}

}  // namespace forestl::simulation
