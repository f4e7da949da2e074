#include "runtime/mining/cover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/text_table.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining {
namespace {

/// The highest cost that beats `current` by `gain`. It errs upwards, and never lets a tie in.
double ceiling_for(const Score& current, double gain) {
  const double needed = std::max(current.f_beta() + gain, 0.0);
  const double enough = (1 + current.beta * current.beta) / needed * (1 + 1e-12) - 1;
  return std::min(enough, std::nextafter(cost(current), -1));
}

class Cover {
 public:
  Cover(Problem& problem, Finder& finder, SearchControl& control)
      : problem_(problem),
        settings_(problem.settings),
        finder_(finder),
        control_(control),
        so_far_{problem.evaluator, problem.target, settings_.beta} {}

  Causes run() {
    Causes result;
    try {
      result.stopped = climb();
    } catch (const Interrupted&) {
      if (!control_.expired()) throw;
      result.stopped = control_.reason();
    }
    result.exhaustive = !control_.cut_short();
    result.causes = std::move(so_far_.causes);
    return result;
  }

 private:
  /// Gives the reason why it stopped.
  std::string climb() {
    if (auto reason = why_nothing_to_find(problem_.target)) return *reason;
    std::int64_t lowest = 0;
    std::int64_t operators = settings_.operators.least;
    std::int64_t last_success = operators;
    while (true) {
      if (so_far_.score.fp + so_far_.score.fn == 0) return "the causes match the label exactly";
      if (std::ssize(so_far_.causes) >= settings_.max_causes) {
        return fmt::format("the limit of {} was reached", counted(settings_.max_causes, "cause"));
      }
      verbose(problem_.context, "trying causes of {} to {} operators", lowest, operators);
      const double ceiling = ceiling_for(so_far_.score, settings_.min_gain);
      const Found found =
          finder_.find({so_far_.covered, so_far_.score, ceiling, lowest, operators});
      if (found.causes.empty()) verbose(problem_.context, "none of those gains enough");
      const bool added = !found.causes.empty() && add(found.causes.front(), operators);
      if (control_.cut_short()) return control_.reason();
      if (added) {
        lowest = 0;
        last_success = operators;
      } else if (!found.deeper_may_help) {
        return fmt::format("no further cause can gain more than {}", settings_.min_gain);
      } else if (operators == settings_.operators.most) {
        return nothing_gains(operators);
      } else if (operators + 1 - last_success >= settings_.patience) {
        return nothing_gains(operators) + ", and the patience ran out";
      } else {
        lowest = ++operators;
      }
    }
  }

  bool add(ir::NodeId formula, std::int64_t operators) {
    Cause cause = so_far_.appraise(formula);
    // The finders count apart from the evaluator, and promise a cause that does no harm.
    FORESTL_ASSERT(problem_.has_beam() || cause.gain > -1e-9);
    const bool gains = cause.gain > settings_.min_gain;
    verbose(problem_.context, "{} {}: it gains {:.4f}", gains ? "kept" : "dropped", formula,
            cause.gain);
    if (!gains) return false;
    if (settings_.alternatives > 0) cause.alternatives = alternatives(formula, operators);
    so_far_.add(std::move(cause));
    return true;
  }

  /// A search of its own, so that asking for alternatives cannot slow the rounds that find nothing.
  std::vector<Cause> alternatives(ir::NodeId chosen, std::int64_t operators) {
    const auto wanted = static_cast<std::size_t>(settings_.alternatives);
    const Found found = finder_.find(
        {so_far_.covered, so_far_.score, ceiling_for(so_far_.score, 0), 0, operators, wanted + 1});
    std::vector<Cause> others;
    for (const ir::NodeId formula : found.causes) {
      if (formula != chosen && others.size() < wanted) others.push_back(so_far_.appraise(formula));
    }
    return others;
  }

  std::string nothing_gains(std::int64_t operators) const {
    return fmt::format("no {}cause with at most {} gains more than {}",
                       so_far_.causes.empty() ? "" : "further ", counted(operators, "operator"),
                       settings_.min_gain);
  }

  Problem& problem_;
  const ir::SearchSettings& settings_;
  Finder& finder_;
  SearchControl& control_;
  Coverage so_far_;
};

}  // namespace

Causes cover(Problem& problem, Finder& finder, SearchControl& control) {
  return Cover(problem, finder, control).run();
}

}  // namespace forestl::mining
