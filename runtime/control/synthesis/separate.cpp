#include "runtime/control/synthesis/separate.hpp"

#include <bit>
#include <set>

#include "compiler/ir/analysis.hpp"
#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using data::Truth;

std::size_t first_row(const Truth& rows) {
  const std::uint64_t* word = rows.words();
  while (*word == 0) ++word;
  return static_cast<std::size_t>((word - rows.words()) * 64 + std::countr_zero(*word));
}

/// Covers the losing choices greedily, each time with the best rule around the first that is left.
class Separation {
 public:
  Separation(Context& context, const Vocabulary& vocabulary, const Choices& choices)
      : context_(context), vocabulary_(vocabulary), safe_(~choices.losing), left_(choices.losing) {
    data::Evaluator evaluator(context, choices.rows);
    for (const Literal& literal : vocabulary.literals()) {
      // The rows have no past, so a literal that reads it is never on offer.
      const bool is_present = ir::length(context.graph, literal.formula) == 0;
      holds_.push_back(is_present ? evaluator.verdicts(literal.formula) : Truth(safe_.rows()));
    }
  }

  CauseList run() {
    CauseList causes;
    while (left_.count() > 0) {
      context_.stop_if_interrupted();
      seed_ = first_row(left_);
      best_ = {};
      tried_.clear();
      for (std::size_t literal = 0; literal < holds_.size(); ++literal) {
        const bool is_choice = vocabulary_.literals()[literal].kind == Literal::Kind::Choice;
        if (is_choice && holds_[literal][seed_]) narrow({literal}, holds_[literal]);
      }
      if (best_.gain == 0 || causes.size() == kTuning.most_causes) return {};
      causes.push_back(vocabulary_.cause(best_.rule));
      verbose(context_, "added {}: it forbids {} losing choices", causes.back(), best_.gain);
      left_ &= ~best_.rows;
    }
    return causes;
  }

 private:
  struct Box {
    Rule rule;
    Truth rows;
    std::int64_t gain = 0;
  };

  /// Any sound rule inside `rule` must rule out its first safe row, so only literals that do are
  /// tried next.
  void narrow(const Rule& rule, const Truth& rows) {
    const std::int64_t gain = (rows & left_).count();
    if (gain < best_.gain || (gain == best_.gain && rule.size() >= best_.rule.size())) return;
    if (tried_.size() == kTuning.most_rules || !tried_.insert(rule).second) return;
    const Truth wronged = rows & safe_;
    if (wronged.count() == 0) {
      best_ = {rule, rows, gain};
      return;
    }
    const std::size_t spared = first_row(wronged);
    for (std::size_t literal = 0; literal < holds_.size(); ++literal) {
      if (!holds_[literal][seed_] || holds_[literal][spared]) continue;
      if (const std::optional<Rule> narrower = vocabulary_.narrowed(rule, literal)) {
        narrow(*narrower, rows & holds_[literal]);
      }
    }
  }

  Context& context_;
  const Vocabulary& vocabulary_;
  std::vector<Truth> holds_;
  Truth safe_;
  Truth left_;
  std::size_t seed_ = 0;
  Box best_;
  std::set<Rule> tried_;
};

}  // namespace

CauseList separate(Context& context, const Vocabulary& vocabulary, const Choices& choices) {
  const Stopwatch stopwatch(context, "search");
  return Separation(context, vocabulary, choices).run();
}

}  // namespace forestl::control
