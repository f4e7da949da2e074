#include "runtime/mining/learn/simplify.hpp"

#include <algorithm>

#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/learn/proposals.hpp"
#include "runtime/mining/learn/refit.hpp"
#include "runtime/mining/learn/regression.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using ir::NodeId;
using ir::Op;

class Simplifier {
 public:
  Simplifier(Problem& problem, const Objective& objective, std::vector<ir::Clause>& clauses)
      : problem_(problem),
        graph_(problem.context.graph),
        objective_(objective),
        clauses_(clauses),
        given_(problem.vocabulary.explaining()),
        current_(objective.of(problem, clauses)) {}

  void run() {
    for (number_ = 0; number_ < clauses_.size(); ++number_) {
      others_ = problem_.covered_by(clauses_, number_);
      for (std::size_t term = clause().terms.size(); term-- > 0;) {
        if (try_without(term)) continue;
        const double slack = kTuning.slack_of_a_plainer_term * objective_.penalty;
        while (try_each(term, plainer(clause().terms[term]), -slack)) {
        }
        const double lead = kTuning.lead_of_another_width * objective_.penalty;
        while (try_each(term, resized(clause().terms[term]), lead)) {
        }
      }
    }
  }

 private:
  const ir::Clause& clause() const { return clauses_[number_]; }

  /// Takes `changed` in place of the clause if it gains at least `least`.
  bool accept(ir::Clause changed, double least) {
    std::vector<ir::Clause> all = clauses_;
    all[number_] = std::move(changed);
    const double reached = objective_.of(problem_, all);
    if (reached < current_ + least) return false;
    verbose(problem_.context, "changed {} to {}", clause().formula(graph_),
            all[number_].formula(graph_));
    clauses_ = std::move(all);
    current_ = reached;
    return true;
  }

  void refit(ir::Clause& changed, std::size_t term) {
    changed.terms[term] = refitted(problem_, objective_.measure, changed, term, others_);
  }

  bool try_without(std::size_t term) {
    if (clause().terms.size() == 1) return false;
    ir::Clause shorter = clause().without(term);
    for (std::size_t i = 0; i < shorter.terms.size(); ++i) refit(shorter, i);
    return accept(std::move(shorter), 0);
  }

  bool try_each(std::size_t term, const std::vector<NodeId>& variants, double least) {
    return std::ranges::any_of(variants, [&](NodeId variant) {
      ir::Clause changed = clause();
      changed.terms[term] = variant;
      refit(changed, term);
      return accept(std::move(changed), least);
    });
  }

  /// `term`, with `value` in place of its feature.
  NodeId comparing(NodeId term, NodeId value, Op op) const {
    const NodeId atom = problem_.vocabulary.threshold_in(term).value();
    return ir::substitute(graph_, term, {{atom, graph_.binary(op, value, graph_[atom].inputs[1])}});
  }

  std::vector<NodeId> plainer(NodeId term) const {
    const Feature* feature = problem_.vocabulary.compared_in(term);
    if (feature == nullptr) return {};
    std::vector<NodeId> variants;
    const NodeId atom = *problem_.vocabulary.threshold_in(term);
    const bool is_read_now = !clause().guard || clause().lag == 0;
    if (atom != term && !(feature->reads_label && is_read_now)) variants.push_back(atom);
    std::vector<NodeId> values;
    if (feature->magnitude) values.push_back(graph_[feature->value].inputs[0]);
    if (feature->price > 0) add_cheaper(*feature, values);
    for (const NodeId value : values) {
      for (const Op op : {Op::Greater, Op::Less}) variants.push_back(comparing(term, value, op));
    }
    return variants;
  }

  /// The signals of a derived feature, and if they are two, their pairs at a lower price.
  void add_cheaper(const Feature& derived, std::vector<NodeId>& values) const {
    std::vector<Feature> sources;
    for (const NodeId part : graph_.reachable(derived.value)) {
      const auto source = std::ranges::find(given_, part, &Feature::value);
      if (source == given_.end() || source->is_categorical() || !source->domain.empty()) continue;
      sources.push_back(*source);
      values.push_back(part);
    }
    if (sources.size() != 2) return;
    // A difference reads better if it is mostly positive.
    const auto mean = [&](const Feature& one) {
      return spread_of(problem_.evaluator.values(one.value)).mean;
    };
    if (mean(sources[0]) < mean(sources[1])) std::swap(sources[0], sources[1]);
    for (const Op op : {Op::Subtract, Op::Multiply}) {
      const Feature pair = combination(problem_, op, sources[0], sources[1]);
      if (pair.price < derived.price) values.push_back(pair.value);
    }
  }

  std::vector<NodeId> resized(NodeId term) const {
    const Feature* feature = problem_.vocabulary.compared_in(term);
    if (feature == nullptr || feature->price == 0) return {};
    const ir::Node statistic = graph_[feature->value];
    if (!ir::is_moving(statistic.op)) return {};
    const Op op = graph_[*problem_.vocabulary.threshold_in(term)].op;
    std::vector<NodeId> variants;
    for (const std::int64_t steps : widths_near(problem_, statistic.steps())) {
      const NodeId value = graph_.moving(statistic.op, statistic.inputs[0], steps);
      variants.push_back(
          comparing(term, problem_.vocabulary.derive(value, feature->price).value, op));
    }
    return variants;
  }

  Problem& problem_;
  ir::Graph& graph_;
  const Objective& objective_;
  std::vector<ir::Clause>& clauses_;
  std::vector<Feature> given_;
  double current_;
  std::size_t number_ = 0;  ///< Of the clause in hand, and where the others hold.
  data::Truth others_;
};

}  // namespace

void simplify(Problem& problem, const Objective& objective, std::vector<ir::Clause>& clauses) {
  Simplifier(problem, objective, clauses).run();
}

void group_by_step(ir::Graph& graph, ir::Clause& clause) {
  const auto step_of = [&](ir::NodeId term) {
    const ir::Node& node = graph[term];
    return node.op == ir::Op::Once && node.interval.low == node.interval.high ? node.interval.low
                                                                              : 0;
  };
  std::vector<ir::NodeId> terms;
  for (const ir::NodeId term : clause.terms) {
    const auto same = std::ranges::find(terms, step_of(term), step_of);
    if (step_of(term) == 0 || same == terms.end()) {
      terms.push_back(term);
      continue;
    }
    std::vector<ir::NodeId> atoms = ir::chain_terms(graph, ir::Op::And, graph[*same].inputs[0]);
    const ir::Node& atom = graph[graph[term].inputs[0]];
    // A band reads from its lower end.
    const auto upper_end = std::ranges::find_if(atoms, [&](ir::NodeId other) {
      return graph[other].op == ir::Op::Less && graph[other].inputs[0] == atom.inputs[0];
    });
    atoms.insert(upper_end, graph[term].inputs[0]);
    *same = graph.temporal(ir::Op::Once, graph[term].interval, graph.all_of(atoms));
  }
  clause.terms = std::move(terms);
}

}  // namespace forestl::mining::learn
