#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

/// The other ranks ask and rank 0 answers, never the reverse. So rank 0 waits only for ranks that
/// hold one of its tasks, and one that is slow to start just misses a short job.
namespace forestl::cluster {

struct Question {
  enum class Wish : std::uint8_t { Job, Task, News };

  Wish wish = Wish::Job;
  std::uint64_t job = 0;  ///< The number of the last job that it was given.
  bool finished_task = false;
  std::string findings;
};

struct Answer {
  std::uint64_t job = 0;  ///< 0 dismisses the rank, or cancels its tasks.
  std::string problem;    ///< Empty if the rank has it already.
  std::string part;
  std::optional<std::size_t> task;
  std::string findings;
};

void transfer(auto& wire, Question& question) {
  wire(question.wish, question.job, question.finished_task, question.findings);
}

void transfer(auto& wire, Answer& answer) {
  wire(answer.job, answer.problem, answer.part, answer.task, answer.findings);
}

}  // namespace forestl::cluster
