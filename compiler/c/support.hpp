#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>

namespace forestl::c {

/// The small definitions that the functions of one header lean on. Only those that were asked for
/// are written, and only the functions of <math.h> need a C library.
class Support {
 public:
  // clang-format off
  enum class Helper : std::uint8_t {
    Infinity, Certainty, Either, Abs, Differs, Rounded, MinReal, MaxReal,
    MinInt32, MaxInt32, MinInt64, MaxInt64,
  };
  // clang-format on

  explicit Support(std::string prefix) : prefix_(std::move(prefix)) {}

  /// These return the name to use.
  std::string use(Helper helper);
  std::string use_math(std::string_view function, int arguments);

  /// For code whose results `-ffast-math` would change.
  void need_ieee() { needs_ieee_ = true; }

  /// Every name that `use` and `use_math` can return.
  std::set<std::string> names() const;
  std::string definitions() const;

 private:
  std::string prefix_;
  bool needs_ieee_ = false;
  std::set<Helper> helpers_;
  std::set<std::string> math_prototypes_;
};

}  // namespace forestl::c
