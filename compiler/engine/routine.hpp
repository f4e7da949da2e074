#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

namespace forestl::engine {

/// A compiled program. Its functions may run on several threads at once.
class Module {
 public:
  virtual ~Module() = default;

  /// How many copies of its records a call works on; see `lower::Program::most_lanes`.
  virtual std::size_t lanes() const = 0;
  virtual std::size_t index_of(std::string_view function) const = 0;
  /// The machine code of a function; null if it is interpreted.
  virtual void* address(std::size_t function) const = 0;
  /// Runs a function that has no address. Arguments and result are raw bits.
  virtual std::uint64_t interpret(std::size_t function,
                                  std::span<const std::uint64_t> arguments) const = 0;
};

template <class Signature>
class Routine;

/// One function of a module. The signature mirrors the lowered one, with `bool`, 64-bit integers,
/// `double` and pointers. Calling compiled code costs one indirect call.
template <class Result, class... Arguments>
class Routine<Result(Arguments...)> {
 public:
  Routine() = default;
  Routine(std::shared_ptr<const Module> module, std::string_view function)
      : module_(std::move(module)),
        function_(module_->index_of(function)),
        native_(reinterpret_cast<Native>(module_->address(function_))) {}

  // Clang's check reads a type tag before the callee, which compiled monitors do not carry.
#ifdef __clang__
  __attribute__((no_sanitize("function")))
#endif
  Result
  operator()(Arguments... arguments) const {
    if (native_ != nullptr) [[likely]] {
      return native_(arguments...);
    }
    const std::array<std::uint64_t, sizeof...(Arguments)> bits{bits_of(arguments)...};
    const std::uint64_t result = module_->interpret(function_, bits);
    if constexpr (std::is_floating_point_v<Result>) {
      return std::bit_cast<Result>(result);
    } else {
      return static_cast<Result>(result);
    }
  }

 private:
  using Native = Result (*)(Arguments...);

  static std::uint64_t bits_of(bool value) { return value ? 1 : 0; }
  template <class T>
  static std::uint64_t bits_of(T value) {
    return std::bit_cast<std::uint64_t>(value);
  }

  std::shared_ptr<const Module> module_;
  std::size_t function_ = 0;
  Native native_ = nullptr;
};

}  // namespace forestl::engine
