#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace forestl::cluster {

struct Message {
  int sender = 0;
  std::string bytes;
};

/// Carries messages between the processes of one job, in order. Rank 0 runs the script, and the
/// others only help it search. For one thread at a time.
class Network {
 public:
  virtual ~Network() = default;

  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  virtual void send(int receiver, std::string_view bytes) = 0;
  virtual std::optional<Message> poll() = 0;
  /// Ends every rank at once, with this exit status.
  virtual void abort(int status) = 0;

  /// Waits for a message, and leaves the core to others meanwhile.
  Message receive();
};

}  // namespace forestl::cluster
