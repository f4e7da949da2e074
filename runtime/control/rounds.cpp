#include "runtime/control/rounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "runtime/control/checkpoint.hpp"

namespace forestl::control {
namespace {

/// While it lives, the context drops the notes that it has passed on before.
class DistinctNotes {
 public:
  explicit DistinctNotes(Context& context) : context_(context), note_(context.note) {
    context.note = [this](std::string_view text) {
      if (seen_.emplace(text).second) note_(text);
    };
  }
  DistinctNotes(const DistinctNotes&) = delete;
  DistinctNotes& operator=(const DistinctNotes&) = delete;
  ~DistinctNotes() { context_.note = std::move(note_); }

 private:
  Context& context_;
  std::function<void(std::string_view)> note_;
  std::set<std::string> seen_;
};

bool has_stopped(std::span<const Round> rounds) {
  return !rounds.empty() && rounds.back().action == Round::Action::Stop;
}

}  // namespace

std::vector<std::int64_t> Refinement::violations() const {
  std::vector<std::int64_t> counts(rounds.size());
  std::ranges::transform(rounds, counts.begin(), &Round::violations);
  return counts;
}

std::vector<mining::Cause> causes_after(std::span<const Round> rounds) {
  std::vector<mining::Cause> causes;
  for (const Round& round : rounds) {
    std::erase_if(causes, [&](const mining::Cause& cause) {
      return std::ranges::count(round.removed, cause.formula) > 0;
    });
    causes.insert(causes.end(), round.added.begin(), round.added.end());
  }
  return causes;
}

std::string out_of_rounds(const Problem& problem) {
  return fmt::format("`max_rounds` = {} was reached", problem.max_rounds);
}

Refinement play_rounds(Context& context, const Problem& problem, Method method,
                       const NextRound& next) {
  const DistinctNotes notes(context);
  Refinement result{.method = method};
  std::optional<Checkpoint> checkpoint;
  if (problem.checkpoint) {
    result.rounds = checkpoint.emplace(context.graph, problem, method).open();
    if (!result.rounds.empty()) {
      context.note(fmt::format("going on after round {} from the checkpoint {}",
                               result.rounds.size(), problem.checkpoint->string()));
    }
  }
  try {
    while (!has_stopped(result.rounds)) {
      Round round = next(result.rounds);
      // An interrupted search returns its best so far, which a whole run might not have chosen.
      context.stop_if_interrupted();
      result.rounds.push_back(std::move(round));
      if (checkpoint) checkpoint->save(result.rounds);
    }
    result.stopped = result.rounds.back().stopped;
  } catch (const Interrupted&) {
    if (result.rounds.empty() && method == Method::Refine) throw;
    result.stopped = "interrupted";
  } catch (const Exhausted& limit) {
    result.stopped = limit.what();
  }
  result.causes = causes_after(result.rounds);
  const std::vector<ir::NodeId> formulas = formulas_of(result.causes);
  result.formula = context.graph.any_of(formulas);
  result.controller = problem.controller(context.graph, formulas);
  return result;
}

}  // namespace forestl::control
