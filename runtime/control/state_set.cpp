#include "runtime/control/state_set.hpp"

#include <algorithm>
#include <functional>
#include <string_view>

namespace forestl::control {

std::uint32_t StateSet::insert(State state) {
  std::uint32_t& slot = slot_of(state);
  if (slot != 0) return slot - 1;
  states_.insert(states_.end(), state.begin(), state.end());
  slot = static_cast<std::uint32_t>(size());
  if (2 * size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), 0);
    for (std::uint32_t number = 0; number < size(); ++number) slot_of((*this)[number]) = number + 1;
  }
  return static_cast<std::uint32_t>(size() - 1);
}

std::size_t StateSet::bytes() const {
  return states_.capacity() * sizeof(std::uint64_t) + slots_.size() * sizeof(std::uint32_t);
}

std::uint32_t& StateSet::slot_of(State state) {
  const std::string_view bytes(reinterpret_cast<const char*>(state.data()), state.size_bytes());
  for (std::size_t probe = std::hash<std::string_view>{}(bytes);; ++probe) {
    std::uint32_t& slot = slots_[probe & (slots_.size() - 1)];
    if (slot == 0 || std::ranges::equal((*this)[slot - 1], state)) return slot;
  }
}

}  // namespace forestl::control
