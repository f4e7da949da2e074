#include "runtime/mining/assist.hpp"

#include <algorithm>
#include <unordered_map>

#include "runtime/cluster/assistant.hpp"
#include "runtime/mining/exact/parcel.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// Rank 0's search, built again on this rank.
class Replica {
 public:
  Replica(Context& context, SentProblem sent)
      : sent_(std::move(sent)),
        ids_(adopt(context)),
        watch_(context, ir::kInfinity),
        problem_(context, sent_.dataset, ids_.at(sent_.label), sent_.settings),
        arena_(problem_, atoms(), shapes(), watch_) {}

  void work(cluster::Assistant& assistant, const SentLevel& sent) {
    data::Truth covered(sent_.dataset.rows());
    std::ranges::copy(sent.covered, covered.words());
    const Request request{
        .covered = covered, .score = sent.score, .ceiling = sent.ceiling, .count = sent.count};
    std::vector<Goal> goals;
    for (const std::size_t shape : sent.shapes) goals.push_back(arena_.goal(request, shape));
    const Equals equals = equals_for(request);
    const std::vector<Task> tasks = arena_.plan(equals, goals, sent.level);
    FORESTL_ASSERT(tasks.size() == sent.tasks);

    Leaders leaders(sent.count, sent.ceiling);
    const cluster::Work work = work_on(leaders, [&](std::size_t task, int thread) {
      arena_.run(tasks[task], thread, equals, leaders, [&] {
        if (!assistant.keep_in_touch(work)) watch_.cancel();
      });
    });
    assistant.run(work, arena_.memory.threads);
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
  Watch watch_;
  Problem problem_;
  Arena arena_;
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
