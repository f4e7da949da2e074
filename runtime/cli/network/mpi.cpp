#include <mpi.h>

#include "grammar/diagnostic.hpp"
#include "runtime/cli/network/join.hpp"
#include "runtime/cluster/launcher.hpp"

namespace forestl::cli {
namespace {

/// MPI counts in `int`, so a message travels in pieces. One that is shorter than this is the last.
constexpr std::size_t kPieceBytes = std::size_t{1} << 28U;

/// No call's result is checked, since MPI's default handler ends the job with a message.
class MpiNetwork final : public cluster::Network {
 public:
  MpiNetwork() {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &thread_support_);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  }
  MpiNetwork(const MpiNetwork&) = delete;
  MpiNetwork& operator=(const MpiNetwork&) = delete;
  ~MpiNetwork() override { MPI_Finalize(); }

  bool supports_threads() const { return thread_support_ >= MPI_THREAD_SERIALIZED; }
  int rank() const override { return rank_; }
  int ranks() const override { return ranks_; }

  void send(int receiver, std::string_view bytes) override {
    for (std::size_t sent = 0; sent <= bytes.size(); sent += kPieceBytes) {
      const std::string_view piece = bytes.substr(sent, kPieceBytes);
      MPI_Send(piece.data(), static_cast<int>(piece.size()), MPI_BYTE, receiver, 0, MPI_COMM_WORLD);
    }
  }

  std::optional<cluster::Message> poll() override {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return std::nullopt;
    cluster::Message message{.sender = status.MPI_SOURCE};
    for (int size = kPieceBytes; size == kPieceBytes;) {
      MPI_Probe(message.sender, 0, MPI_COMM_WORLD, &status);
      MPI_Get_count(&status, MPI_BYTE, &size);
      const std::size_t received = message.bytes.size();
      message.bytes.resize(received + static_cast<std::size_t>(size));
      MPI_Recv(message.bytes.data() + received, size, MPI_BYTE, message.sender, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    }
    return message;
  }

  void abort(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

 private:
  int thread_support_ = 0;
  int rank_ = 0;
  int ranks_ = 1;
};

}  // namespace

std::unique_ptr<cluster::Network> join_network() {
  // Starting MPI takes a good part of a second, which a process on its own is spared.
  if (!cluster::is_launched()) return nullptr;
  auto network = std::make_unique<MpiNetwork>();
  if (!network->supports_threads()) throw Error("this MPI cannot be called from several threads");
  return network;
}

}  // namespace forestl::cli
