#include "runtime/control/proof/solver.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <limits>
#include <mutex>
#include <set>

#include "runtime/control/proof/term.hpp"

namespace forestl::control::proof {
namespace {

/// Z3 4.8.12 counts 10 to 30 million in a second on the plants of the standard library.
constexpr double kResourcesPerEffort = 1.5e7;
constexpr auto kPollingPeriod = std::chrono::milliseconds(10);
constexpr const char* kOutOfEffort = "the solver used up its effort";

std::vector<z3::expr> disjuncts(const z3::expr& formula) {
  std::vector<z3::expr> terms;
  std::set<std::pair<unsigned, bool>> seen;
  for (std::vector pending{std::pair(formula, true)}; !pending.empty();) {
    const auto [part, is_positive] = pending.back();
    pending.pop_back();
    if (is_positive ? part.is_false() : part.is_true()) continue;
    if (!seen.emplace(part.id(), is_positive).second) continue;
    if (part.is_not()) {
      pending.emplace_back(part.arg(0), !is_positive);
    } else if (is_positive ? part.is_or() : part.is_and()) {
      for (unsigned i = part.num_args(); i-- > 0;) pending.emplace_back(part.arg(i), is_positive);
    } else {
      terms.push_back(is_positive ? part : negation(part));
    }
  }
  return terms;
}

}  // namespace

Budget::Budget(const Context& context, double seconds, std::optional<double> effort)
    : context_(context) {
  if (effort) allowed_ = *effort * kResourcesPerEffort;
  // A signal handler can only set a flag, so a thread passes it on.
  watcher_ = std::jthread([this, seconds](const std::stop_token& stop) {
    const auto start = std::chrono::steady_clock::now();
    std::mutex mutex;
    std::condition_variable_any never;
    std::unique_lock lock(mutex);
    while (!never.wait_for(lock, stop, kPollingPeriod, [&] { return stop.stop_requested(); })) {
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
      if (elapsed.count() >= seconds) is_late_ = true;
      if (is_late_ || context_.interrupted) Z3_interrupt(z3_);
    }
  });
}

void Budget::throw_if_stopped() const {
  context_.stop_if_interrupted();
  if (is_late_) throw GaveUp("the solver reached the time limit");
}

Solver::Solver(Budget& budget) : budget_(budget), solver_(budget.z3(), z3::solver::simple()) {
  z3::params settings(budget.z3());
  settings.set("ctrl_c", false);
  // The older simplex solver takes half the time on these loops.
  settings.set("arith.solver", 2U);
  solver_.set(settings);
}

std::optional<z3::model> Solver::satisfy(std::span<const z3::expr> assumptions) {
  budget_.throw_if_stopped();
  if (std::ranges::any_of(assumptions, &z3::expr::is_false)) return {};
  if (budget_.allowed_) {
    const double left = *budget_.allowed_ - budget_.spent_;
    if (left < 1) throw GaveUp(kOutOfEffort);
    constexpr double kMost = std::numeric_limits<int>::max();
    budget_.z3().set("rlimit", static_cast<int>(std::min(left, kMost)));
  }
  z3::expr_vector assumed(budget_.z3());
  for (const z3::expr& assumption : assumptions) assumed.push_back(assumption);
  const z3::check_result result = solver_.check(assumed);
  // An answer that was cut short is not trusted.
  budget_.throw_if_stopped();
  charge();
  if (budget_.allowed_ && budget_.spent_ >= *budget_.allowed_) throw GaveUp(kOutOfEffort);
  // The solver's own limit, which it can reach before the count shows it.
  if (result == z3::unknown && budget_.allowed_ && solver_.reason_unknown() == "canceled")
    throw GaveUp(kOutOfEffort);
  if (result == z3::unknown) throw GaveUp("the solver gave up: " + solver_.reason_unknown());
  if (result == z3::unsat) return {};
  return solver_.get_model();
}

std::optional<z3::model> Solver::satisfy_any(std::vector<z3::expr> assumptions,
                                             const z3::expr& goal) {
  for (const z3::expr& term : disjuncts(goal)) {
    assumptions.push_back(term);
    if (std::optional<z3::model> model = satisfy(assumptions)) return model;
    assumptions.pop_back();
    assumptions.push_back(negation(term));
  }
  return {};
}

void Solver::charge() {
  const z3::stats statistics = solver_.statistics();
  for (unsigned i = 0; i < statistics.size(); ++i) {
    if (statistics.key(i) != "rlimit count") continue;
    // The count is of the whole context, and some versions let it wrap round.
    const auto count =
        statistics.is_uint(i)
            ? statistics.uint_value(i)
            : static_cast<unsigned>(static_cast<std::uint64_t>(statistics.double_value(i)));
    const unsigned used = count - budget_.last_count_;
    budget_.last_count_ = count;
    budget_.spent_ += used;
    spent_ += used;
  }
}

}  // namespace forestl::control::proof
