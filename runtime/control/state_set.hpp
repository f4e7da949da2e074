#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace forestl::control {

/// Distinct states of one size, numbered in order of arrival. They lie end to end, so that millions
/// of them cost little more than their own words.
class StateSet {
 public:
  using State = std::span<const std::uint64_t>;

  explicit StateSet(std::size_t words) : words_(words) {}

  /// The number of `state`. If it is new, spans from `operator[]` are no longer valid.
  std::uint32_t insert(State state);

  State operator[](std::size_t number) const { return {&states_[number * words_], words_}; }
  std::size_t size() const { return states_.size() / words_; }
  std::size_t bytes() const;

 private:
  std::uint32_t& slot_of(State state);

  std::size_t words_;
  std::vector<std::uint64_t> states_;
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(64);  ///< A number plus 1, or 0.
};

}  // namespace forestl::control
