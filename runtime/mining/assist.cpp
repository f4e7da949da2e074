#include "runtime/mining/assist.hpp"

#include <algorithm>
#include <unordered_map>

#include "runtime/cluster/assistant.hpp"
#include "runtime/mining/exact/messages.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// Rank 0's search, built again on this rank.
class Replica {
 public:
  Replica(Context& context, SentProblem sent)
      : sent_(std::move(sent)),
        ids_(adopt(context)),
        control_(context, ir::kInfinity),
        problem_(context, sent_.dataset, ids_.at(sent_.label), sent_.settings),
        state_(problem_, atoms(), shapes(), control_) {}

  void work(cluster::Assistant& assistant, const SentLevel& sent) {
    data::Truth covered(sent_.dataset.rows());
    std::ranges::copy(sent.covered, covered.words());
    const Request request{
        .covered = covered, .score = sent.score, .ceiling = sent.ceiling, .count = sent.count};
    std::vector<Goal> goals;
    for (const std::size_t shape : sent.shapes) goals.push_back(state_.goal(request, shape));
    const Equals equals = equals_for(request);
    const std::vector<Task> tasks = state_.plan(equals, goals, sent.level);
    FORESTL_ASSERT(tasks.size() == sent.tasks);

    TopCandidates top(sent.count, sent.ceiling);
    const cluster::Work work = work_on(top, [&](std::size_t task, int thread) {
      state_.run(tasks[task], thread, equals, top, [&] {
        if (!assistant.keep_in_touch(work)) control_.cancel();
      });
    });
    assistant.run(work, state_.memory.threads);
  }

 private:
  std::unordered_map<ir::NodeId, ir::NodeId> adopt(Context& context) const {
    context.engine.switch_to(sent_.engine);
    context.threads = std::min(sent_.threads, available_threads());
    // The budget decides which levels are stored, and so how tasks are cut.
    context.memory_budget = sent_.memory_budget;
    std::unordered_map<ir::NodeId, ir::NodeId> ids;
    for (const SentNode& sent : sent_.nodes) {
      ir::Node node = sent.node;
      node.name = sent.name;
      for (int i = 0; i < ir::arity(node.op); ++i) node.inputs.at(i) = ids.at(node.inputs.at(i));
      ids.emplace(sent.id, context.graph.rebuild(node));
    }
    return ids;
  }

  std::vector<Atom> atoms() const {
    std::vector<Atom> result = sent_.atoms;
    for (Atom& atom : result) atom.formula = ids_.at(atom.formula);
    return result;
  }

  std::vector<Shape> shapes() const {
    std::vector<Shape> result = sent_.shapes;
    for (Shape& shape : result) {
      for (ir::NodeId* id : {&shape.cause, &shape.guard, &shape.core}) *id = ids_.at(*id);
      for (Shape::Hole& hole : shape.holes) hole.node = ids_.at(hole.node);
    }
    return result;
  }

  SentProblem sent_;
  std::unordered_map<ir::NodeId, ir::NodeId> ids_;
  SearchControl control_;
  Problem problem_;
  SearchState state_;
};

}  // namespace

void assist(Context& context, cluster::Network& network) {
  cluster::Assistant assistant(network);
  std::optional<Replica> replica;
  while (const std::optional<cluster::Answer> job = assistant.next_job()) {
    if (!job->problem.empty()) {
      replica.emplace(context, cluster::unpack<SentProblem>(job->problem));
    }
    replica->work(assistant, cluster::unpack<SentLevel>(job->part));
  }
}

}  // namespace forestl::mining
