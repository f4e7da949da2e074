#include "runtime/control/synthesis/separate.hpp"

#include <algorithm>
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

/// Covers the losing choices greedily, each time with the best cube around the first that is left.
class Separation {
 public:
  Separation(Context& context, const CubeSpace& space, const Choices& choices)
      : context_(context), space_(space), safe_(~choices.losing), left_(choices.losing) {
    data::Evaluator evaluator(context, choices.rows);
    for (const Literal& literal : space.literals()) {
      // The rows have no past, and may lack outputs. A literal that reads those is not on offer.
      const bool is_present = ir::length(context.graph, literal.formula) == 0 &&
                              std::ranges::all_of(ir::signal_names(context.graph, literal.formula),
                                                  [&](const std::string& name) {
                                                    return choices.rows.find(name) != nullptr;
                                                  });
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
        const bool is_choice = space_.literals()[literal].kind == Literal::Kind::Choice;
        if (is_choice && holds_[literal][seed_]) narrow({literal}, holds_[literal]);
      }
      if (best_.gain == 0 || causes.size() == kTuning.most_causes) return {};
      FORESTL_ASSERT(best_.rows[seed_]);
      causes.push_back(space_.cause(best_.cube));
      verbose(context_, "proposed {}: it forbids {} losing choices", causes.back(), best_.gain);
      left_ &= ~best_.rows;
    }
    return causes;
  }

 private:
  struct Candidate {
    Cube cube;
    Truth rows;
    std::int64_t gain = 0;
  };

  /// Any sound cube inside `cube` must rule out its first safe row, so only literals that do are
  /// tried next.
  void narrow(const Cube& cube, const Truth& rows) {
    const std::int64_t gain = (rows & left_).count();
    if (gain < best_.gain || (gain == best_.gain && cube.size() >= best_.cube.size())) return;
    if (tried_.size() == kTuning.most_cubes || !tried_.insert(cube).second) return;
    const Truth wronged = rows & safe_;
    if (wronged.count() == 0) {
      best_ = {cube, rows, gain};
      return;
    }
    const std::size_t spared = first_row(wronged);
    for (std::size_t literal = 0; literal < holds_.size(); ++literal) {
      if (!holds_[literal][seed_] || holds_[literal][spared]) continue;
      if (const std::optional<Cube> narrower = space_.narrowed(cube, literal)) {
        narrow(*narrower, rows & holds_[literal]);
      }
    }
  }

  Context& context_;
  const CubeSpace& space_;
  std::vector<Truth> holds_;
  Truth safe_;
  Truth left_;
  std::size_t seed_ = 0;
  Candidate best_;
  std::set<Cube> tried_;
};

}  // namespace

CauseList separate(Context& context, const CubeSpace& space, const Choices& choices) {
  const Stopwatch stopwatch(context, "search");
  return Separation(context, space, choices).run();
}

}  // namespace forestl::control
