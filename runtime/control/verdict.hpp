#pragma once

#include <cstdint>
#include <string_view>

#include "grammar/assert.hpp"

namespace forestl::control {

/// `Safe` needs a proof, and `Unsafe` a run that the engine has taken.
enum class Verdict : std::uint8_t { Safe, Unsafe, Unknown };

inline std::string_view name(Verdict verdict) {
  switch (verdict) {
    case Verdict::Safe: return "safe";
    case Verdict::Unsafe: return "unsafe";
    case Verdict::Unknown: return "unknown";
  }
  FORESTL_UNREACHABLE();
}

}  // namespace forestl::control
