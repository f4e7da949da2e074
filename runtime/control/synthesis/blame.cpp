#include "runtime/control/synthesis/blame.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <unordered_map>

#include "runtime/control/synthesis/cube_search.hpp"
#include "runtime/control/synthesis/permissions.hpp"
#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/mining/mine.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using data::Truth;

Truth picked_rows(const Truth& all, std::span<const std::size_t> rows) {
  Truth part(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) part.set(i, all[rows[i]]);
  return part;
}

/// For each row, a number that it shares with the rows in the very same state. It is 0 for a state
/// that does not recur, as is usual for real numbers.
std::vector<std::uint32_t> recurring_states(const data::Dataset& dataset,
                                            const ir::System& system) {
  std::vector<std::uint64_t> hashes(dataset.rows());
  for (const ir::State& state : system.states) {
    const data::Column& column = *dataset.find(state.signal.name);
    for (std::size_t row = 0; row < hashes.size(); ++row) {
      const auto bits = std::bit_cast<std::uint64_t>(column.samples[row]);
      hashes[row] = std::rotl((hashes[row] ^ bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U, 31);
    }
  }
  std::vector<std::uint32_t> states(hashes.size());
  std::unordered_map<std::uint64_t, std::uint32_t> first_row(hashes.size());
  for (std::uint32_t row = 0; row < hashes.size(); ++row) {
    const auto [first, is_new] = first_row.try_emplace(hashes[row], row);
    if (!is_new) states[row] = states[first->second] = first->second + 1;
  }
  return states;
}

/// A choice acts on the next step, unless it reaches the label at once through an output. Where
/// the label names the control itself, it is forbidden directly.
std::size_t first_lead(const ir::Graph& graph, const Problem& problem) {
  const std::vector<ir::Signal> signals = problem.system.signals();
  return ir::unforeseeable_read(graph, problem.label, signals) == nullptr ? 1 : 0;
}

/// Covers the violations with cubes, each cube on what the earlier ones left.
class Attribution {
 public:
  Attribution(Context& context, const Problem& problem, const CubeSpace& space,
              const Examples& examples, CauseList causes)
      : context_(context),
        space_(space),
        examples_(examples),
        controls_(problem.controller(context.graph, {})),
        permissions_(context, problem, examples.dataset),
        causes_(std::move(causes)),
        known_(causes_.size()),
        states_(recurring_states(examples.dataset, problem.system)),
        first_lead_(first_lead(context.graph, problem)) {
    for (const Literal& literal : space.literals()) {
      all_.holds.push_back(permissions_.evaluator().verdicts(literal.formula));
    }
    usual_.holds = all_.holds;
  }

  CauseList run() {
    // A few violations scattered over many states would pass the test one cause a round.
    const bool states_recur = 10 * std::ranges::count(states_, 0) < std::ssize(states_);
    if (states_recur && examples_.onsets.count() < kTuning.few_onsets)
      guess(Significance::Witnessed);
    if (added() == 0) cover(before_onsets(), examples_.onsets);
    // If no choice keeps violations from starting, some may still end them sooner.
    if (added() == 0) cover(examples_.violations, examples_.violations);
    if (added() == 0) guess(Significance::Plausible);
    return {causes_.begin() + static_cast<std::ptrdiff_t>(known_), causes_.end()};
  }

 private:
  std::size_t added() const { return causes_.size() - known_; }

  /// The rows whose choices may start a violation.
  Truth before_onsets() const {
    return first_lead_ == 0 ? ~examples_.violations | examples_.onsets : ~examples_.violations;
  }

  /// Looks at choices made in the rows `among`, and at the violations `events`.
  void begin(const Truth& among, const Truth& events) {
    all_.included = among & examples_.randomised;
    unexplained_ = events;
    update_open_choices();
  }

  void cover(const Truth& among, const Truth& events) {
    begin(among, events);
    // Once many are explained, the rest are better seen in a sample without those.
    for (std::size_t lead = first_lead_;
         lead <= kTuning.longest_lead && 4 * unexplained_.count() > 3 * events.count(); ++lead) {
      adopt_all(lead, Significance::Significant);
    }
  }

  void guess(Significance significance) {
    begin(before_onsets(), examples_.onsets);
    std::optional<std::size_t> best_lead;
    double bar = 0;
    for (std::size_t lead = first_lead_;
         lead <= (best_lead ? *best_lead + kTuning.leads_beyond : kTuning.longest_lead); ++lead) {
      const std::optional<Finding> finding = find(lead, significance);
      if (!finding || finding->worth <= bar) continue;
      best_lead = lead;
      bar = finding->worth * kTuning.earlier_handicap;
    }
    if (best_lead) adopt_all(*best_lead, significance);
  }

  /// The rows `among` that come `lead` steps before an unexplained violation.
  std::vector<std::size_t> preceding_rows(std::size_t lead, const Truth& among) const {
    const std::vector<std::size_t>& starts = examples_.dataset.starts;
    std::vector<std::size_t> rows;
    for (std::size_t trace = 0; trace + 1 < starts.size(); ++trace) {
      for (std::size_t row = starts[trace]; row + lead < starts[trace + 1]; ++row) {
        if (unexplained_[row + lead] && among[row]) rows.push_back(row);
      }
    }
    return rows;
  }

  std::optional<Finding> find(std::size_t lead, Significance significance) {
    context_.stop_if_interrupted();
    const std::vector<std::size_t> rows = preceding_rows(lead, all_.included);
    if (rows.empty()) return {};
    Rows preceding{.included = Truth(rows.size(), true)};
    for (const Truth& holds : all_.holds) preceding.holds.push_back(picked_rows(holds, rows));
    for (const Truth& open : all_.open) preceding.open.push_back(picked_rows(open, rows));
    usual_.harmless.clear();
    for (std::size_t choice = 0; choice < all_.open.size(); ++choice) {
      usual_.harmless.push_back(harmless_rows(choice, rows));
    }
    return find_cube(space_, usual_, preceding, significance);
  }

  Truth harmless_rows(std::size_t choice, std::span<const std::size_t> preceding) const {
    std::vector<std::uint8_t> suspect(states_.size() + 1);
    suspect[0] = 1;
    for (const std::size_t row : preceding) {
      if (all_.holds[choice][row]) suspect[states_[row]] = 1;
    }
    Truth rows(states_.size());
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      rows.words()[row / 64] |= std::uint64_t{suspect[states_[row]] ^ 1U} << (row % 64);
    }
    return rows & all_.included & all_.holds[choice];
  }

  void adopt_all(std::size_t lead, Significance significance) {
    while (added() < kTuning.most_new_causes) {
      const std::optional<Finding> finding = find(lead, significance);
      if (!finding) return;
      causes_.push_back(space_.cause(finding->cube));
      verbose(context_, "proposed {}: it is to blame at a lead of {}", causes_.back(), lead);
      const Truth forbidden = permissions_.meeting(causes_.back());
      for (const std::size_t row : preceding_rows(lead, forbidden)) {
        unexplained_.set(row + lead, false);
      }
      all_.included &= ~forbidden;
      update_open_choices();
    }
  }

  /// A choice is open where some allowed combination has it.
  void update_open_choices() {
    const std::vector<Truth> allowed = permissions_.allowed(causes_);
    all_.open.clear();

    for (const Literal& choice : space_.literals()) {
      if (choice.kind != Literal::Kind::Choice) break;
      const auto control = static_cast<std::size_t>(
          ir::find_signal(controls_.controls, context_.graph[choice.subject].name) -
          controls_.controls.data());
      Truth open(examples_.dataset.rows());
      for (std::int64_t number = 0; number < std::ssize(allowed); ++number) {
        if (controls_.combination(number)[control] != choice.low) continue;
        open |= allowed[static_cast<std::size_t>(number)];
      }

      all_.open.push_back(std::move(open));
    }
    usual_.open = all_.open;
    usual_.included = Truth(examples_.usual_rows, true) & all_.included;
  }

  Context& context_;
  const CubeSpace& space_;
  const Examples& examples_;
  ir::Controller controls_;
  Permissions permissions_;
  CauseList causes_;
  std::size_t known_;
  std::vector<std::uint32_t> states_;
  std::size_t first_lead_;
  Rows all_;
  Rows usual_;
  Truth unexplained_;
};

CauseList mine_templates(Context& context, const Problem& problem, const Examples& examples,
                         const CauseList& causes) {
  ir::Graph& graph = context.graph;
  const ir::Controller controller = problem.controller(graph, causes);
  std::vector<ir::NodeId> ways_on;
  for (std::int64_t number = 0; number < controller.combinations(); ++number) {
    ways_on.push_back(allows(graph, controller, number));
  }
  const ir::NodeId dead_end = graph.unary(ir::Op::Not, graph.any_of(ways_on));
  CauseList found;
  for (const ir::NodeId unwanted :
       {problem.label, graph.binary(ir::Op::Or, problem.label, dead_end)}) {
    for (const mining::Cause& cause :
         mining::mine(context, examples.dataset, unwanted, problem.avoidable_search(graph))
             .causes) {
      if (std::ranges::count(causes, cause.formula) == 0) found.push_back(cause.formula);
    }
    if (!found.empty()) break;
  }
  return found;
}

}  // namespace

CauseList blame(Context& context, const Problem& problem, const CubeSpace& space,
                const Examples& examples, const CauseList& causes) {
  if (!problem.search.templates.empty()) return mine_templates(context, problem, examples, causes);
  const Stopwatch stopwatch(context, "search");
  return Attribution(context, problem, space, examples, causes).run();
}

}  // namespace forestl::control
