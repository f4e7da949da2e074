#include "runtime/cluster/scheduler.hpp"

#include <atomic>
#include <chrono>
#include <future>
#include <thread>

#include "runtime/cluster/protocol.hpp"
#include "runtime/cluster/wire.hpp"
#include "runtime/parallel.hpp"

namespace forestl::cluster {

struct Scheduler::Deal {
  const Job& job;
  const Work& work;
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::size_t out_elsewhere = 0;

  bool has_tasks() const { return next < job.tasks && !failed; }

  std::optional<std::size_t> take() {
    const std::size_t task = next++;
    if (task >= job.tasks || failed) return std::nullopt;
    if (!job.cancelled()) return task;
    next = job.tasks;
    return std::nullopt;
  }
};

Scheduler::Scheduler(Network& network)
    : network_(network), peers_(static_cast<std::size_t>(network.ranks())) {}

Scheduler::~Scheduler() {
  int working = network_.ranks() - 1;
  const auto turn_away = [&](int rank, bool awaits_job) {
    network_.send(rank, pack(Answer{}));
    if (awaits_job) --working;
  };
  for (int rank = 1; rank < network_.ranks(); ++rank) {
    if (peers_[static_cast<std::size_t>(rank)].awaits_job) turn_away(rank, true);
  }
  while (working > 0) {
    const Message message = network_.receive();
    turn_away(message.sender, unpack<Question>(message.bytes).wish == Question::Wish::Job);
  }
}

void Scheduler::run(const Job& job, const Work& work, int threads) {
  ++jobs_;
  Deal deal{job, work};
  // Its destructor waits too, so an exception below leaves no task out on another rank.
  std::future<void> serving = std::async(std::launch::async, [&] { serve(deal); });
  parallel_for(threads, static_cast<std::size_t>(threads), [&](std::size_t, int thread) {
    try {
      while (const std::optional<std::size_t> task = deal.take()) work.run(*task, thread);
    } catch (...) {
      deal.failed = true;
      throw;
    }
  });
  serving.get();
}

void Scheduler::serve(Deal& deal) {
  constexpr std::chrono::microseconds kNap(200);
  for (int rank = 1; rank < network_.ranks(); ++rank) {
    if (peers_[static_cast<std::size_t>(rank)].awaits_job) offer_job(deal, rank);
  }
  while (deal.has_tasks() || deal.out_elsewhere > 0) {
    if (const std::optional<Message> message = network_.poll()) {
      answer(deal, *message);
    } else {
      std::this_thread::sleep_for(kNap);
    }
  }
}

void Scheduler::answer(Deal& deal, const Message& message) {
  const auto question = unpack<Question>(message.bytes);
  if (question.wish == Question::Wish::Job) {
    peers_[static_cast<std::size_t>(message.sender)].awaits_job = true;
    if (question.job != jobs_) offer_job(deal, message.sender);
    return;
  }
  Answer answer;
  if (question.job == jobs_) {
    deal.work.merge(question.findings);
    if (question.finished_task) {
      --deal.out_elsewhere;
      ++tasks_done_elsewhere_;
      deal.job.on_task_done_elsewhere();
    }
    if (question.wish == Question::Wish::Task) answer.task = deal.take();
    if (answer.task) ++deal.out_elsewhere;
    const bool cancels =
        question.wish == Question::Wish::News && (deal.failed || deal.job.cancelled());
    answer.job = cancels ? 0 : jobs_;
    answer.findings = deal.work.findings();
  }
  network_.send(message.sender, pack(std::move(answer)));
}

void Scheduler::offer_job(const Deal& deal, int rank) {
  Peer& peer = peers_[static_cast<std::size_t>(rank)];
  Answer answer{.job = jobs_, .part = deal.job.part};
  if (peer.problem.lock() != deal.job.problem) answer.problem = *deal.job.problem;
  peer = {.awaits_job = false, .problem = deal.job.problem};
  network_.send(rank, pack(std::move(answer)));
}

}  // namespace forestl::cluster
