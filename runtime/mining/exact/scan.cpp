#include "runtime/mining/exact/scan.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "compiler/engine/block.hpp"

namespace forestl::mining {
namespace {

class Scan {
 public:
  Scan(const Frame& frame, const Space& space, const Goal& goal, Leaders& leaders, Watch& watch)
      : frame_(frame),
        space_(space),
        goal_(goal),
        holes_(goal.shape().holes),
        leaders_(leaders),
        watch_(watch),
        bar_(leaders.bar()),
        fillings_(holes_.size()),
        values_(holes_.size()),
        outputs_(frame.vectors(goal.circuit().gates.size())) {
    for (const Vectors& constant : goal.circuit().constants) values_.push_back(constant[0]);
    for (std::size_t gate = 0; gate < outputs_.size(); ++gate) values_.push_back(outputs_[gate]);
    if (values_.empty()) values_.push_back(frame.all());
  }

  /// Fills the holes from `hole` on with exactly `operators` operators.
  void fill(std::size_t hole, std::size_t operators, Slice slice) {
    if (hole == holes_.size()) return judge();
    const std::size_t fewest = hole + 1 == holes_.size() ? operators : 0;
    for (std::size_t level = fewest; level <= operators; ++level) {
      space_.visit(level, slice, std::numeric_limits<std::uint32_t>::max(), [&](Block block) {
        for (const Formula& formula : block) {
          if (watch_.expired()) return;
          if (formula.reads_label_now && holes_[hole].read_now) continue;
          fillings_[hole] = &formula;
          values_[hole] = formula.truth;
          fill(hole + 1, operators - level, {});
        }
      });
    }
  }

 private:
  void judge() {
    const std::vector<Circuit::Gate>& gates = goal_.circuit().gates;
    for (std::size_t i = 0; i < gates.size(); ++i) evaluate(gates[i], outputs_[i]);
    Rank rank = goal_.best_case(0);
    rank.cost = goal_.cost(frame_.kernels.count(values_.back(), goal_.masks()));
    if (rank.cost > bar_.cost) return;

    Candidate candidate{.shape = goal_.number()};
    for (std::size_t i = 0; i < holes_.size(); ++i) {
      const Token& root = fillings_[i]->root;
      for (std::int64_t added = 0; added < root.operators; ++added) {
        rank.operators = ir::saturating_add(rank.operators, holes_[i].uses);
      }
      rank.length = std::max(rank.length, ir::saturating_add(holes_[i].depth, root.length));
      append_tokens(*fillings_[i], candidate.tokens);
    }
    candidate.rank = rank;
    leaders_.offer(std::move(candidate));
    bar_ = leaders_.bar();
  }

  /// Stray bits past the last row do no harm here: the masks have none.
  void evaluate(const Circuit::Gate& gate, Word* out) {
    const Word* left = values_[gate.left];
    const Word* right = values_[gate.right];
    switch (static_cast<ir::Connective>(gate.op)) {
      case ir::Connective::Not: frame_.negate(left, out); return;
      case ir::Connective::And: frame_.both(left, right, out); return;
      case ir::Connective::Or: frame_.either(left, right, out); return;
      case ir::Connective::Implies:
        frame_.negate(left, out);
        frame_.either(out, right, out);
        return;
    }
    if (!operators_) {
      operators_.emplace(frame_.engine, std::span(frame_.continues(), frame_.words), frame_.rows);
    }
    operators_->temporal(gate.op, gate.interval, left, right, out);
  }

  const Frame& frame_;
  const Space& space_;
  const Goal& goal_;
  const std::vector<Shape::Hole>& holes_;
  Leaders& leaders_;
  Watch& watch_;
  Rank bar_;
  std::vector<const Formula*> fillings_;
  std::vector<const Word*> values_;  ///< As the circuit numbers them; the last is the core.
  Vectors outputs_;
  std::optional<engine::BlockOperators> operators_;
};

}  // namespace

void scan(const Frame& frame, const Space& space, const Goal& goal, std::size_t level, Slice slice,
          Leaders& leaders, Watch& watch) {
  Scan(frame, space, goal, leaders, watch).fill(0, level, slice);
}

}  // namespace forestl::mining
