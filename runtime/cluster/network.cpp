#include "runtime/cluster/network.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace forestl::cluster {

Message Network::receive() {
  constexpr std::chrono::microseconds kLongestNap(2000);
  for (std::chrono::microseconds nap(10);; nap = std::min(nap + nap / 4, kLongestNap)) {
    if (std::optional<Message> message = poll()) return std::move(*message);
    std::this_thread::sleep_for(nap);
  }
}

}  // namespace forestl::cluster
