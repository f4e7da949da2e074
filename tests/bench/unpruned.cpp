#include "tests/bench/unpruned.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "compiler/lower/builder.hpp"
#include "runtime/mining/exact/goal.hpp"
#include "runtime/mining/exact/space.hpp"
#include "tests/bench/measure.hpp"

namespace forestl::bench {
namespace {

using lower::kLanes;
using lower::Type;
using lower::Value;
using mining::Word;

/// Fixed point for the cost to beat. Rounding it up lets a few too many candidates through.
constexpr int kFractionBits = 24;

/// `score(truth, masks, weight, threshold)`: whether for some part weight * tp - fp >= threshold.
/// `masks` has, for each word, `groups` vectors of positive rows and then as many of negative ones.
lower::Program lower_scoring(std::size_t words, std::size_t groups) {
  constexpr std::size_t kUnrolled = 8;
  lower::Program program{.name = "unpruned baseline"};
  lower::Builder code(program, "score", Type::Bool);
  const Value truth = code.parameter("truth", Type::Pointer);
  const Value masks = code.parameter("masks", Type::Pointer);
  const Value weight = code.parameter("weight", Type::Int);
  const Value threshold = code.parameter("threshold", Type::Int);
  const Value zero = apply(lower::Opcode::Splat, code.constant(0));
  std::vector<lower::Variable> counts;
  while (counts.size() < 2 * groups) counts.push_back(code.variable("count", zero));

  const auto count_words = [&](Value first) {
    for (std::size_t word = 0; word < kUnrolled; ++word) {
      const Value holds = code.load(Type::Int, truth, first + word);
      for (std::size_t i = 0; i < counts.size(); ++i) {
        const Value mask =
            code.load(Type::Words, masks, ((first + word) * counts.size() + i) * kLanes);
        counts[i].set(counts[i].get() + pop_count(mask & holds));
      }
    }
  };
  code.for_range(0, words, count_words, kUnrolled);
  Value wins = zero;
  for (std::size_t i = 0; i < groups; ++i) {
    wins = wins |
           ~(counts[i].get() * weight - (counts[groups + i].get() << kFractionBits) - threshold);
  }
  code.finish(apply(lower::Opcode::AnyLane, wins >> 63));
  return program;
}

class Grid {
 public:
  explicit Grid(mining::Problem& problem)
      : layout_(problem.context.engine, problem.dataset, problem.settings.times),
        shapes_(make_shapes(problem)),
        groups_((shapes_.size() + kLanes - 1) / kLanes),
        masks_(layout_.vectors(2 * groups_ * kLanes)),
        score_(problem.context.engine.compile(lower_scoring(layout_.words, groups_)), "score"),
        windows_(layout_),
        scratch_(layout_.vectors(3)) {
    const data::Truth none(layout_.rows);
    const mining::Request request{none, score(problem.target, none, problem.settings.beta)};
    beta_ = problem.settings.beta;
    threshold_ = std::llround(std::ldexp(beta_ * beta_ * static_cast<double>(request.score.fn),
                                         kFractionBits)) -
                 1;
    std::fill_n(masks_[0], masks_.size() * layout_.words, 0);
    for (std::size_t part = 0; part < shapes_.size(); ++part) {
      const engine::Masks masks =
          goals_.emplace_back(problem, layout_, request, shapes_[part], part).masks();
      for (std::size_t word = 0; word < layout_.words; ++word) {
        masks_[0][2 * word * groups_ * kLanes + part] = masks.positive[word];
        masks_[0][(2 * word + 1) * groups_ * kLanes + part] = masks.negative[word];
      }
    }
  }

  const mining::BitLayout& layout() const { return layout_; }

  /// Calls `visit` with each formula that one operator makes of `one`, alone or with an atom.
  template <class Visit>
  void expand(const Word* one, const mining::Vectors& atoms, bool both_orders, const Visit& visit) {
    layout_.negate(one, scratch_[1]);
    visit(scratch_[1]);
    for_each_window(layout_.all(), one, visit);
    for_each_window(layout_.all(), scratch_[1], [&](const Word* once) {
      layout_.negate(once, scratch_[2]);
      visit(scratch_[2]);
    });
    const auto binary = [&](const Word* p, const Word* q) {
      layout_.both(p, q, scratch_[1]);
      visit(scratch_[1]);
      layout_.either(p, q, scratch_[1]);
      visit(scratch_[1]);
      for_each_window(p, q, visit);
    };
    for (std::size_t atom = 0; atom < atoms.size(); ++atom) {
      binary(atoms[atom], one);
      if (both_orders) binary(one, atoms[atom]);
    }
  }

  void judge(const Word* truth, Unpruned& result) {
    result.candidates += static_cast<double>(goals_.size());
    if (!score_(truth, masks_[0], weight_, threshold_)) return;
    for (const mining::Goal& goal : goals_) {
      cost_ = std::min(cost_, goal.cost(layout_.kernels.count(truth, goal.masks())));
    }
    weight_ = std::llround(std::ldexp(cost_, kFractionBits)) + 1;
    result.best_f_beta = (1 + beta_ * beta_) / (1 + cost_);
  }

 private:
  template <class Visit>
  void for_each_window(const Word* p, const Word* q, const Visit& visit) {
    windows_.open(p, q);
    for (std::size_t low = 0; low < layout_.lower_bounds; ++low) {
      const Word* window = windows_.at(low);
      visit(window);
      for (std::size_t high = low + 1; high < layout_.times.size(); ++high) {
        layout_.either(window, windows_.up_to(high), scratch_[0]);
        visit(window = scratch_[0]);
      }
    }
  }

  mining::BitLayout layout_;
  std::vector<mining::Shape> shapes_;
  std::vector<mining::Goal> goals_;
  std::size_t groups_;
  mining::Vectors masks_;
  engine::Routine<bool(const Word*, const Word*, std::int64_t, std::int64_t)> score_;
  mining::SinceTerms windows_;
  mining::Vectors scratch_;
  double beta_ = 1;
  double cost_ = 100;
  std::int64_t weight_ = std::int64_t{100} << kFractionBits;
  std::int64_t threshold_ = 0;
};

}  // namespace

Unpruned search_unpruned(mining::Problem& problem, int operators, std::size_t stride) {
  Grid grid(problem);
  const mining::BitLayout& layout = grid.layout();
  const std::vector<mining::Atom> formulas = problem.vocabulary.atoms();
  mining::Vectors atoms = layout.vectors(formulas.size());
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    std::copy_n(problem.evaluator.verdicts(formulas[i].formula).words(), layout.words, atoms[i]);
  }

  mining::Vectors first;
  if (operators == 2) {
    first = layout.vectors(static_cast<std::size_t>(mining::count_formulas(
        {static_cast<double>(atoms.size())}, mining::count_intervals(layout), 1)));
    for (std::size_t atom = 0, made = 0; atom < atoms.size(); ++atom) {
      grid.expand(atoms[atom], atoms, false,
                  [&](const Word* truth) { std::copy_n(truth, layout.words, first[made++]); });
    }
  }

  Unpruned result;
  const mining::Vectors& below = operators == 2 ? first : atoms;
  result.seconds = cpu_seconds_of([&] {
    for (std::size_t one = 0; one < below.size(); one += stride) {
      grid.expand(below[one], atoms, operators == 2,
                  [&](const Word* truth) { grid.judge(truth, result); });
    }
  });
  return result;
}

}  // namespace forestl::bench
