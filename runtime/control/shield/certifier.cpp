#include "runtime/control/shield/certifier.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/control/assess.hpp"
#include "runtime/control/attack/runner.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::control {
namespace {

/// The attack on a controller that was cut short: a moment, also on an outside simulator.
constexpr std::int64_t kHurriedSteps = 1'000'000;
constexpr std::int64_t kHurriedOutsideSteps = 2'000;
/// Of `max_traces`, for the sample of each round.
constexpr std::int64_t kMostSampledTraces = 2'000;

/// Steps that the solver has ruled out.
constexpr std::int64_t kShallowSearch = 4;
constexpr std::int64_t kDeepSearch = 8;

template <class Value, class Make>
const Value& recall(std::map<CauseList, Value>& known, const CauseList& causes, const Make& make) {
  const auto found = known.find(causes);
  return found != known.end() ? found->second : known.emplace(causes, make()).first->second;
}

bool is_bad_start(const Verification& verification) {
  return verification.counterexample && verification.counterexample->rows() == 1;
}

}  // namespace

Certifier::Certifier(Context& context, const Problem& problem, Budget& budget, bool proves)
    : context_(context),
      problem_(problem),
      budget_(budget),
      proves_(proves),
      effort_(context.graph, problem) {}

ir::NodeId Certifier::avoidable() const {
  ir::Graph& graph = context_.graph;
  const ir::NodeId is_first = graph.unary(ir::Op::Not, graph.prev(graph.boolean(true)));
  const ir::NodeId began =
      graph.temporal(ir::Op::Once, {}, graph.binary(ir::Op::And, problem_.label, is_first));
  return graph.binary(ir::Op::And, problem_.label, graph.unary(ir::Op::Not, began));
}

Verification Certifier::prove_for(const CauseList& causes, ir::NodeId label) {
  budget_.check();
  const double effort = kTuning.proof_effort / (effort_.weight * effort_.weight);
  Verification proof =
      control::prove(context_, problem_.system, label, problem_.controller(context_.graph, causes),
                     problem_.policy,
                     {.time_limit = budget_.seconds_left(),
                      .effort = is_past_solver_ ? 0 : effort,
                      .solver_time_limit = kTuning.longest_proof / effort_.weight});
  if (proof.verdict != Verdict::Unknown) return proof;
  budget_.check();
  if (is_past_solver_) proof.why_unknown = "the solver got nowhere with an earlier controller";
  // Other causes would not make the plant's own step any easier.
  if (proof.has_solver_given_up && proof.depth < kShallowSearch) is_past_solver_ = true;
  return proof;
}

const Verification& Certifier::prove(const CauseList& causes) {
  if (const auto known = proofs_.find(causes); known != proofs_.end()) return known->second;
  Verification found = proves_ ? prove_for(causes, problem_.label) : Verification();
  if (is_bad_start(found)) {
    bad_starts_.emplace(causes, std::move(found));
    found = prove_for(causes, avoidable());
  }
  // It is kept first, so that it stands if a limit ends the attack.
  Verification& proof = proofs_[causes] = std::move(found);
  if (proof.method != Verification::Method::Induction) return proof;
  // The proof is over the real numbers, and the controller will run in doubles.
  Verification in_doubles = attack(
      causes, {}, budget_,
      std::min(effort_.attack_steps / kTuning.shorter_after_proof, budget_.steps_left() / 2));
  if (in_doubles.counterexample) proof = std::move(in_doubles);
  return proof;
}

Verification Certifier::attack(const CauseList& causes, Verification unproved, Budget& budget,
                               std::int64_t steps) {
  const ir::Controller controller = problem_.controller(context_.graph, causes);
  const std::int64_t horizon = std::clamp<std::int64_t>(steps, 1, effort_.horizon);
  const simulation::Experiment experiment{
      problem_.system, problem_.policy,
      &controller,     std::max<std::int64_t>(steps / horizon, 1),
      horizon,         derive_seed(problem_.seed, "certificate")};
  Verification verdict = falsify(context_, experiment, problem_.label, budget, unproved);
  if (!is_bad_start(verdict)) return verdict;
  bad_starts_.emplace(causes, std::move(verdict));
  return falsify(context_, experiment, avoidable(), budget, std::move(unproved));
}

const Verification& Certifier::certify(const CauseList& causes) {
  const Verification& proof = prove(causes);
  if (proof.verdict != Verdict::Unknown) return proof;
  return recall(verdicts_, causes, [&] {
    return attack(causes, proof, budget_, std::min(effort_.final_steps, budget_.steps_left() / 2));
  });
}

Verification Certifier::conclude(const CauseList& causes, bool is_hurried) {
  const auto proof = proofs_.find(causes);
  const bool is_known = verdicts_.contains(causes) ||
                        (proof != proofs_.end() && proof->second.verdict != Verdict::Unknown);
  Verification verdict;
  if (is_known || !is_hurried) {
    verdict = certify(causes);
  } else {
    Budget extra(context_);
    const std::int64_t usual = problem_.system.is_outside() ? kHurriedOutsideSteps : kHurriedSteps;
    verdict = attack(causes, {.why_unknown = "the search was cut short"}, extra,
                     std::min({usual, effort_.attack_steps,
                               std::max(budget_.steps_left() / 2, problem_.steps)}));
    budget_.spend(extra.steps(), extra.outside_steps() > 0);
  }
  const Conduct* sampled = known_conduct(causes);
  if (verdict.verdict == Verdict::Unknown && sampled != nullptr && sampled->violations > 0) {
    verdict =
        refuted_by(usual_sample(problem_.controller(context_.graph, causes), sampled->traces));
  }
  const auto bad_start = bad_starts_.find(causes);
  return bad_start != bad_starts_.end() ? bad_start->second : verdict;
}

simulation::Experiment Certifier::usual_sample(const ir::Controller& controller,
                                               std::int64_t traces) const {
  return {problem_.system, problem_.policy, &controller,
          traces,          problem_.steps,  derive_seed(problem_.seed, "conduct")};
}

Verification Certifier::refuted_by(simulation::Experiment sample) {
  const std::int64_t all = sample.traces;
  // No more traces are kept than it takes.
  for (sample.traces = 1;; sample.traces = std::min(2 * sample.traces, all)) {
    data::Dataset runs = simulation::simulate(context_, sample);
    budget_.spend(static_cast<std::int64_t>(runs.rows()), problem_.system.is_outside());
    const data::Truth violations = data::verdicts(context_, runs, problem_.label);
    if (violations.count() == 0) {
      if (sample.traces < all) continue;
      return {.why_unknown = "a sample had a violation, which the simulator did not repeat"};
    }
    std::size_t last = 0;
    while (!violations[last]) ++last;
    const std::size_t first = *(std::ranges::upper_bound(runs.starts, last) - 1);
    for (data::Column& column : runs.columns) {
      const auto run = std::span(column.samples).subspan(first, last + 1 - first);
      column.samples = std::vector(run.begin(), run.end());
    }
    runs.starts = {0, last + 1 - first};
    runs.name = "the counterexample";
    return {.verdict = Verdict::Unsafe,
            .method = Verification::Method::Attack,
            .agent = "a random agent",
            .counterexample = std::move(runs)};
  }
}

bool Certifier::knows_counterexample(const CauseList& causes) const {
  return std::ranges::any_of(std::array{&proofs_, &verdicts_}, [&](const auto* known) {
    const auto found = known->find(causes);
    return found != known->end() && found->second.counterexample;
  });
}

const Conduct* Certifier::known_conduct(const CauseList& causes) const {
  const auto found = conducts_.find(causes);
  return found == conducts_.end() ? nullptr : &found->second;
}

const Conduct& Certifier::conduct(const CauseList& causes) {
  return recall(conducts_, causes, [&] {
    const ir::Controller controller = problem_.controller(context_.graph, causes);
    const std::int64_t traces = std::min({10 * problem_.traces, problem_.max_traces,
                                          std::max(kMostSampledTraces, problem_.traces),
                                          budget_.steps_left() / 20 / problem_.steps + 1});
    budget_.check(traces * problem_.steps);
    const Assessment sample = measure(context_, usual_sample(controller, traces), problem_.label);
    budget_.spend(sample.total_steps, problem_.system.is_outside());
    return Conduct{sample.violations - sample.first_step_violations, sample.total_steps,
                   sample.freedom, sample.violating_traces > sample.first_step_violations, traces};
  });
}

double Certifier::merit(const CauseList& causes) {
  return recall(merits_, causes, [&] {
    const std::size_t controls = problem_.system.controls.size();
    const double price =
        kTuning.cause_price * static_cast<double>(causes.size()) / static_cast<double>(controls);
    if (problem_.system.is_outside()) {
      return ir::freedom_per_control(conduct(causes).freedom, controls) - price;
    }
    const ir::Controller controller = problem_.controller(context_.graph, causes);
    const std::int64_t horizon = std::min(effort_.horizon, kTuning.freedom_horizon);
    const std::int64_t count =
        std::clamp<std::int64_t>(effort_.attack_steps / horizon / 40, 8, 128);
    Runner runner(context_, budget_, problem_.system,
                  ir::close_loop(context_.graph, problem_.system, problem_.policy, &controller,
                                 problem_.label),
                  static_cast<double>(count * horizon));
    Random random(derive_seed(problem_.seed, "merit"));
    const auto freedom_under = [&](bool are_eager) {
      std::vector<Run> runs;
      for (std::int64_t i = 0; i < count; ++i) {
        const Agent agent = are_eager
                                ? hostile_agent(random, Noise::Natural, kTuning.shortest_trial)
                                : Agent{.key = random.bits()};
        runs.push_back({{{agent, horizon}}});
      }
      return ir::freedom_per_control(mean_freedom(runner.run(lower::RuleTable(), runs, {})),
                                     controls);
    };
    const double usual = freedom_under(false);
    return kTuning.blend(usual, freedom_under(true)) - price;
  });
}

double Certifier::bar(const CauseList& causes) {
  if (problem_.target > 0) return merit(causes);
  // Where the solver got some way, it may get all the way with other causes.
  const Verification& proof = prove(causes);
  if (proof.verdict != Verdict::Unknown) return merit(causes);
  if (proof.depth >= kDeepSearch) return merit(causes) - kTuning.proof_worth;
  // The others have yet to pay for their margin, and for what the full attack finds.
  return merit(causes) + 2 * effort_.margin;
}

bool Certifier::suffices(const CauseList& causes) {
  if (problem_.target > 0) return conduct(causes).rate() <= problem_.target;
  return !conduct(causes).is_refuted && certify(causes).verdict != Verdict::Unsafe;
}

bool Certifier::is_better(const CauseList& causes, const CauseList& others) {
  if (causes == others) return false;
  const bool is_enough = suffices(causes);
  if (is_enough != suffices(others)) return is_enough;
  if (is_enough) {
    const auto worth = [&](const CauseList& some) {
      const bool is_proved = problem_.target == 0 && certify(some).safe();
      return merit(some) + (is_proved ? kTuning.proof_worth : 0);
    };
    return worth(causes) > worth(others);
  }
  const Conduct& own = conduct(causes);
  const Conduct& other = conduct(others);
  // Violations come in runs, so they vary more than independent counts would.
  const double doubt = 3 / std::sqrt(static_cast<double>(own.violations + other.violations + 1));
  if (std::abs(own.rate() - other.rate()) > doubt * (own.rate() + other.rate()) / 2) {
    return own.rate() < other.rate();
  }
  // Where a sample shows none, the causes are there for agents that it does not have.
  if (own.violations + other.violations == 0 && causes.empty() != others.empty())
    return others.empty();
  return merit(causes) > merit(others);
}

}  // namespace forestl::control
