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
  Scan(const BitLayout& layout, const Space& space, const Goal& goal, TopCandidates& top,
       SearchControl& control)
      : layout_(layout),
        space_(space),
        goal_(goal),
        holes_(goal.shape().holes),
        top_(top),
        control_(control),
        bar_(top.bar()),
        fillings_(holes_.size()),
        values_(holes_.size()),
        outputs_(layout.vectors(goal.circuit().gates.size())) {
    for (const Vectors& constant : goal.circuit().constants) values_.push_back(constant[0]);
    for (std::size_t gate = 0; gate < outputs_.size(); ++gate) values_.push_back(outputs_[gate]);
    if (values_.empty()) values_.push_back(layout.all());
  }

  /// Fills the holes from `hole` on with exactly `operators` operators.
  void fill(std::size_t hole, std::size_t operators, Slice slice) {
    if (hole == holes_.size()) return judge();
    const std::size_t fewest = hole + 1 == holes_.size() ? operators : 0;
    for (std::size_t level = fewest; level <= operators; ++level) {
      space_.visit(level, slice, std::numeric_limits<std::uint32_t>::max(), [&](Block block) {
        for (const Formula& formula : block) {
          if (control_.expired()) return;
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
    rank.cost = goal_.cost(layout_.kernels.count(values_.back(), goal_.masks()));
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
    top_.offer(std::move(candidate));
    bar_ = top_.bar();
  }

  /// Stray bits past the last row do no harm here: the masks have none.
  void evaluate(const Circuit::Gate& gate, Word* out) {
    const Word* left = values_[gate.left];
    const Word* right = values_[gate.right];
    switch (static_cast<ir::Connective>(gate.op)) {
      case ir::Connective::Not: layout_.negate(left, out); return;
      case ir::Connective::And: layout_.both(left, right, out); return;
      case ir::Connective::Or: layout_.either(left, right, out); return;
      case ir::Connective::Implies:
        layout_.negate(left, out);
        layout_.either(out, right, out);
        return;
    }
    if (!operators_) {
      operators_.emplace(layout_.engine, std::span(layout_.continues(), layout_.words),
                         layout_.rows);
    }
    operators_->temporal(gate.op, gate.interval, left, right, out);
  }

  const BitLayout& layout_;
  const Space& space_;
  const Goal& goal_;
  const std::vector<Shape::Hole>& holes_;
  TopCandidates& top_;
  SearchControl& control_;
  Rank bar_;
  std::vector<const Formula*> fillings_;
  std::vector<const Word*> values_;  ///< As the circuit numbers them; the last is the core.
  Vectors outputs_;
  std::optional<engine::BlockOperators> operators_;
};

}  // namespace

void scan(const BitLayout& layout, const Space& space, const Goal& goal, std::size_t level,
          Slice slice, TopCandidates& top, SearchControl& control) {
  Scan(layout, space, goal, top, control).fill(0, level, slice);
}

}  // namespace forestl::mining
