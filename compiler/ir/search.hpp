#pragma once

#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"

namespace forestl::ir {

/// A formula with parameters.
struct Template {
  enum class Kind : std::uint8_t { Time, Real, Int, Text, Signal, Formula };

  struct Parameter {
    std::string name;
    Kind kind = Kind::Real;
    std::vector<NodeId> domain;  ///< Constants or signals; empty where the search supplies it.
  };

  std::string name;
  std::vector<Parameter> parameters;
  /// Takes one node for each parameter. Empty for arguments that make no formula, such as those
  /// that reverse an interval.
  std::function<std::optional<NodeId>(std::span<const NodeId>)> instantiate;

  /// Throws `Error` if `count` instances are past the limit.
  void check_instances(double count) const;
};

/// A `search` declaration; docs/language.md explains each setting. `inf` is `kUnbounded`.
struct SearchSettings {
  struct Domain {
    std::string signal;
    std::vector<NodeId> constants;
  };

  double beta = 1;
  std::int64_t min_operators = 0;
  std::int64_t max_operators = 2;
  std::int64_t patience = 2;
  std::int64_t max_causes = kUnbounded;
  double min_gain = 0.01;
  std::vector<std::int64_t> times{0, 1, 2, 3, 4, 5};  ///< Ascending and distinct.
  std::vector<Domain> domains;
  std::optional<std::int64_t> warmup;
  std::vector<Template> templates;
  std::int64_t beam = kUnbounded;
  std::vector<std::int64_t> rates;  ///< Each n lets a beam compare `x - delay(x, n)`.
  std::vector<std::string> ignore;
  double validation = 0;
  double time_limit = kInfinity;
  std::int64_t alternatives = 0;

  std::set<std::string> given;  ///< The names of those that a script set, default or not.
};

}  // namespace forestl::ir
