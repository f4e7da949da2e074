#include "tests/support/naive_search.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "compiler/ir/analysis.hpp"

namespace forestl::testing {
namespace {

class Grammar {
 public:
  Grammar(const data::Dataset& dataset, const std::vector<std::int64_t>& times) {
    for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
      for (std::size_t row = dataset.starts[trace]; row < dataset.starts[trace + 1]; ++row) {
        steps_.push_back(static_cast<std::int64_t>(row - dataset.starts[trace]));
      }
    }
    for (const std::int64_t low : times) {
      for (const std::int64_t high : times) {
        if (low <= high && low != ir::kUnbounded) intervals_.push_back({low, high});
      }
    }
  }

  void add_unary(const NaiveFormula& p, std::vector<NaiveFormula>& out) const {
    out.push_back(make(p, nullptr, {0, 0}, [&](std::size_t k) { return p.holds[k] == 0; }));
    for (const ir::Interval interval : intervals_) {
      for (const char sought : {'\1', '\0'}) {
        out.push_back(make(p, nullptr, interval, [&](std::size_t k) {
          for (std::int64_t d = interval.low; d <= std::min(interval.high, steps_[k]); ++d) {
            if (p.holds[k - static_cast<std::size_t>(d)] == sought) return sought == 1;
          }
          return sought == 0;
        }));
      }
    }
  }

  void add_binary(const NaiveFormula& p, const NaiveFormula& q,
                  std::vector<NaiveFormula>& out) const {
    out.push_back(make(q, &p, {0, 0}, [&](std::size_t k) { return p.holds[k] & q.holds[k]; }));
    out.push_back(make(q, &p, {0, 0}, [&](std::size_t k) { return p.holds[k] | q.holds[k]; }));
    for (const ir::Interval interval : intervals_) {
      out.push_back(make(q, &p, interval, [&](std::size_t k) {
        for (std::int64_t d = 0; d <= std::min(interval.high, steps_[k]); ++d) {
          const std::size_t j = k - static_cast<std::size_t>(d);
          if (p.holds[j] == 0) return false;
          if (d >= interval.low && q.holds[j] != 0) return true;
        }
        return false;
      }));
    }
  }

 private:
  /// `windowed` is read within the interval, and `held`, if there is one, up to the current step.
  template <class Verdict>
  NaiveFormula make(const NaiveFormula& windowed, const NaiveFormula* held, ir::Interval interval,
                    const Verdict& verdict) const {
    NaiveFormula made{std::vector<char>(steps_.size()), windowed.operators + 1, windowed.length,
                      windowed.reads_label_now && interval.low == 0};
    if (held != nullptr) {
      made.operators += held->operators;
      made.length = std::max(made.length, held->length);
      made.reads_label_now |= held->reads_label_now;
    }
    made.length = ir::saturating_add(made.length, interval.high);
    for (std::size_t k = 0; k < steps_.size(); ++k) made.holds[k] = verdict(k) ? 1 : 0;
    return made;
  }

  std::vector<std::int64_t> steps_;
  std::vector<ir::Interval> intervals_;
};

double f_beta(const NaiveRound& round, const NaiveFormula& guard, const NaiveFormula& formula) {
  double tp = 0;
  double fp = 0;
  double fn = 0;
  for (std::size_t k = 0; k < round.label.size(); ++k) {
    if (!round.scored[k]) continue;
    const bool holds =
        round.covered[k] || (guard.holds[k] != 0 && formula.holds[k - round.lag] != 0);
    if (holds || round.label[k]) ++(!holds ? fn : round.label[k] ? tp : fp);
  }
  const double weight = round.beta * round.beta;
  return tp == 0 ? 0 : (1 + weight) * tp / ((1 + weight) * tp + weight * fn + fp);
}

}  // namespace

std::vector<NaiveFormula> naive_formulas(std::vector<NaiveFormula> atoms,
                                         const data::Dataset& dataset,
                                         const std::vector<std::int64_t>& times, int operators) {
  const Grammar grammar(dataset, times);
  std::vector<std::vector<NaiveFormula>> levels{std::move(atoms)};
  while (std::ssize(levels) <= operators) {
    std::vector<NaiveFormula> next;
    for (const NaiveFormula& p : levels.back()) grammar.add_unary(p, next);
    for (std::size_t left = 0; left < levels.size(); ++left) {
      for (const NaiveFormula& p : levels[left]) {
        for (const NaiveFormula& q : levels[levels.size() - 1 - left])
          grammar.add_binary(p, q, next);
      }
    }
    levels.push_back(std::move(next));
  }
  std::vector<NaiveFormula> all;
  for (std::vector<NaiveFormula>& level : levels) std::ranges::move(level, std::back_inserter(all));
  return all;
}

NaiveChoice naive_best(const NaiveRound& round, const std::vector<NaiveFormula>& formulas) {
  constexpr double kRounding = 1e-13;
  NaiveChoice best;
  for (const NaiveFormula& guard : round.guards) {
    for (const NaiveFormula& formula : formulas) {
      if (round.lag == 0 && formula.reads_label_now) continue;
      const std::int64_t reach =
          ir::saturating_add(formula.length, static_cast<std::int64_t>(round.lag));
      const NaiveChoice choice{f_beta(round, guard, formula), guard.operators + formula.operators,
                               std::max(guard.length, reach)};
      const bool ties = std::abs(choice.f_beta - best.f_beta) < kRounding;
      if (ties ? std::tie(choice.operators, choice.length) < std::tie(best.operators, best.length)
               : choice.f_beta > best.f_beta) {
        best = choice;
      }
    }
  }
  return best;
}

}  // namespace forestl::testing
