#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/control/proof/ranking.hpp"
#include "runtime/control/proof/solver.hpp"

namespace forestl::control::proof {

/// What the bounded search and the induction share.
struct Problem {
  const ir::Graph& graph;
  const ir::TransitionSystem& loop;
  Analysis analysis;
  Ranking ranking;
  /// Formulas that may hold at every step. That there is no dead end is one more such guess.
  std::vector<ir::NodeId> guesses;
  /// Whether it is proved that no valid state leads to a fault, at any step but step 0.
  bool is_faultless = false;

  std::size_t candidates() const { return guesses.size() + 1; }
};

/// One step of the loop.
struct Frame {
  std::vector<Term> samples;  ///< Of each variable.
  std::vector<std::optional<Term>> proposal;
  z3::expr is_reached;  ///< No earlier frame ended the trace.
  z3::expr violates;
  /// A proposal or a next state is out of its range, or a check fails; or the start was invalid.
  z3::expr has_fault;
  std::vector<z3::expr> candidates;  ///< Whether each of the problem's holds.
};

/// Consecutive steps of the loop, as facts of a solver. They exclude no run: each frame has a
/// successor, though it means nothing after a fault or the end of a trace.
class Unrolling {
 public:
  /// If it is not `from_start`, it begins in any valid state, at any step but step 0.
  Unrolling(Problem& problem, Budget& budget, bool from_start);

  const Frame& extend();
  const std::vector<Frame>& frames() const { return frames_; }
  std::span<const z3::expr> gaps() const { return encoder_.encoding.gaps; }
  Solver& solver() { return solver_; }

 private:
  void choose_initial();
  void measure(std::vector<Term>& samples);
  std::vector<std::optional<Term>> propose(const std::vector<Term>& samples);
  void move_on(Step& step, const z3::expr& goes_on);

  Problem& problem_;
  const ir::TransitionSystem& loop_;
  Encoder encoder_;
  Solver solver_;
  std::vector<Frame> frames_;
  // These are of the frame to come.
  std::vector<Term> samples_;
  z3::expr is_reached_;
  std::vector<z3::expr> faults_;
};

}  // namespace forestl::control::proof
