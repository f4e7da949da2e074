#include "runtime/cluster/assistant.hpp"

#include "runtime/cluster/wire.hpp"
#include "runtime/parallel.hpp"

namespace forestl::cluster {

std::optional<Answer> Assistant::next_job() {
  network_.send(0, pack(Question{.wish = Question::Wish::Job, .job = job_}));
  auto answer = unpack<Answer>(network_.receive().bytes);
  job_ = answer.job;
  if (job_ == 0) return std::nullopt;
  return answer;
}

void Assistant::run(const Work& work, int threads) {
  const auto next_task = [&](bool finished_one) {
    const std::scoped_lock lock(mutex_);
    return ask(Question::Wish::Task, finished_one, work).task;
  };
  parallel_for(threads, static_cast<std::size_t>(threads), [&](std::size_t, int thread) {
    for (auto task = next_task(false); task; task = next_task(true)) work.run(*task, thread);
  });
}

bool Assistant::keep_in_touch(const Work& work) {
  constexpr std::chrono::milliseconds kLongestSilence(100);
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || Clock::now() - last_contact_ < kLongestSilence) return true;
  return ask(Question::Wish::News, false, work).job != 0;
}

Answer Assistant::ask(Question::Wish wish, bool finished_task, const Work& work) {
  network_.send(0, pack(Question{wish, job_, finished_task, work.findings()}));
  auto answer = unpack<Answer>(network_.receive().bytes);
  if (!answer.findings.empty()) work.merge(answer.findings);
  last_contact_ = Clock::now();
  return answer;
}

}  // namespace forestl::cluster
