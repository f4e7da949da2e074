#pragma once

#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/sema/mentions.hpp"
#include "compiler/sema/schema.hpp"
#include "compiler/sema/value.hpp"
#include "compiler/sema/windows.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {

struct LookupSite;

/// The graph, with what a script's formulas have beyond it: places in the source and durations.
struct Terms {
  Terms(ir::Graph& shared, Warn warner)
      : graph(shared), windows(shared), warn(warner ? std::move(warner) : [](const auto&) {}) {}

  Term make(ir::NodeId node, MentionId places = MentionId::None) const {
    return {node, ir::is_formula(graph[node].op), places};
  }
  Term signal(std::string_view name, const Span& span) {
    const ir::NodeId node = graph.signal(name);
    return make(node, mentions.add(node, span));
  }
  /// A constant, a term, or whatever stands for a formula; a list is the `or` of its elements.
  Term lift(const Value& value);
  /// The constant that a node is, or else the term.
  Value value_of(ir::NodeId node) const;
  MentionId mentions_of(const Value& value);

  /// Throws `Error` at each signal that `schema` lacks, and at each comparison that cannot be
  /// meant. Warns of those that may not be.
  void check(MentionId places, const Schema& schema) const;
  /// A constant that `signal` never equals is an error in a system; in data, text gets a warning.
  void check_value(ir::NodeId constant, const ir::Signal& signal, const Schema& schema,
                   const Span& span) const;

  /// `term` as it is on a dataset or system: checked, and with its durations in steps.
  ir::NodeId meet(const Term& term, const Schema& schema);
  /// The same for many nodes and without the checks. `places` are the mentions of them all.
  std::vector<ir::NodeId> resolve(std::span<const ir::NodeId> roots, MentionId places,
                                  const Schema& schema);
  /// `id` with its operands as `rewritten` has them, or as they are. A lookup stays one.
  ir::NodeId rebuild(ir::NodeId id, const Rewritten& rewritten);

  /// Throws `Error` if `choice` can be seen to give what `signal` cannot hold.
  void check_fits(const ir::Distribution& choice, const ir::Signal& signal,
                  const Schema& schema) const;

  std::string print(ir::NodeId node) const { return windows.print(node); }

  ir::Graph& graph;
  Mentions mentions;
  Windows windows;
  /// Where the nodes were written that are a table indexed by a signal.
  std::unordered_map<ir::NodeId, std::shared_ptr<const LookupSite>> lookups;
  Warn warn;
};

}  // namespace forestl::sema
