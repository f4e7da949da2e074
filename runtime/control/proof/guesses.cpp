#include "runtime/control/proof/guesses.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "runtime/simulate/check.hpp"

namespace forestl::control::proof {
namespace {

using ir::Op;

constexpr std::int64_t kTraces = 32;
constexpr std::int64_t kSteps = 256;
/// Random runs seldom reach the extremes, so bounds are also tried this much of the range further.
constexpr std::array kWidenings{0.0, 0.1, 0.3, 1.0};
/// An induction soon sees all of a shorter window.
constexpr std::int64_t kLongWindow = 4;
constexpr std::size_t kFewMembers = 16;

void guess_bounds(ir::Graph& graph, const data::Column& state, std::vector<ir::NodeId>& guesses) {
  const ir::Signal& signal = state.signal;
  const auto guess = [&](Op op, double bound) {
    guesses.push_back(graph.binary(op, graph.signal(signal.name), graph.number(bound)));
  };
  if (!signal.members.empty() && signal.members.size() <= kFewMembers) {
    for (const double member : signal.members) {
      if (std::ranges::count(state.samples, member) == 0) guess(Op::NotEqual, member);
    }
    return;
  }
  const auto [least, most] = std::ranges::minmax(state.samples);
  const double range = most - least;
  // Bounds of two digits keep the solver's numbers small, and are often the true ones.
  double scale = range > 0 ? std::pow(10, 1 - std::floor(std::log10(range))) : 1;
  if (signal.type != ir::SignalType::Real) scale = 1;
  std::set<double> lows;
  std::set<double> highs;
  for (const double widening : kWidenings) {
    lows.insert(range > 0 ? std::floor((least - widening * range) * scale) / scale : least);
    highs.insert(range > 0 ? std::ceil((most + widening * range) * scale) / scale : most);
  }
  if (least > 0) lows.insert(0);
  if (most < 0) highs.insert(0);
  for (const double low : lows) {
    if (low > signal.low && std::isfinite(low)) guess(Op::GreaterEqual, low);
  }
  for (const double high : highs) {
    if (high < signal.high && std::isfinite(high)) guess(Op::LessEqual, high);
  }
}

}  // namespace

std::vector<ir::NodeId> guess_invariants(Context& context, const ir::TransitionSystem& loop,
                                         simulation::Experiment experiment) {
  ir::Graph& graph = context.graph;
  std::vector<ir::NodeId> guesses;
  for (const ir::NodeId id : graph.reachable(loop.roots())) {
    if (!ir::is_temporal(graph[id].op) || graph[id].interval.high < kLongWindow) continue;
    guesses.insert(guesses.end(), {id, graph.unary(Op::Not, id)});
  }
  experiment.traces = kTraces;
  experiment.steps = kSteps;
  try {
    const data::Dataset sample = simulation::simulate(context, experiment);
    for (std::size_t i = ir::TransitionSystem::kFirstState; i < loop.first_control; ++i) {
      guess_bounds(graph, sample.columns[i], guesses);
    }
  } catch (const simulation::OutOfRange&) {
    // Then there is no proof, and the bounded search tells whether a violation comes first.
    return {};
  }
  return guesses;
}

}  // namespace forestl::control::proof
