#pragma once

#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"
#include "grammar/limits.hpp"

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
  bool operator==(const Template& other) const { return name == other.name; }
};

/// A `search` declaration; docs/language.md explains each setting. `inf` is `kUnbounded`.
struct SearchSettings {
  struct Range {
    std::int64_t least = 0;
    std::int64_t most = 0;

    bool operator==(const Range&) const = default;
  };
  struct Domain {
    NodeId feature{};
    std::vector<NodeId> constants;
  };

  double beta = 1;
  Range operators{0, 2};
  std::int64_t patience = 2;
  std::int64_t max_causes = kUnbounded;
  double min_gain = 0.01;
  std::vector<std::int64_t> times{0, 1, 2, 3, 4, 5};  ///< Ascending and distinct.
  std::vector<Domain> domains;
  std::optional<std::int64_t> warmup;
  std::vector<Template> templates;
  std::int64_t beam = kUnbounded;
  std::vector<std::int64_t> rates;  ///< Each n lets a beam compare `x - delay(x, n)`.
  std::vector<NodeId> features;     ///< Values or formulas that give atoms as signals do.
  std::vector<std::string> ignore;
  double validation = 0;
  double time_limit = kInfinity;
  std::int64_t alternatives = 0;
  std::optional<bool> derive;         ///< By default `synthesize` does, and `mine` does not.
  std::optional<std::int64_t> ahead;  ///< Within how many steps of a warning its event starts.
  bool per_trace = false;

  std::set<std::string, std::less<>>
      given;  ///< The names of those that a script set, default or not.
};

/// `written` as a feature: a value, even where it stood as a formula, or else a formula. Throws
/// `Error` unless a search could compare it, on `signals`, with constants.
NodeId as_feature(const Graph& graph, NodeId written, std::span<const Signal> signals);

/// What is known of a setting beside its type. With no trait, a new one is shown and fingerprinted
/// where it is set, and each method but plain mining says that it has no effect.
struct Setting {
  enum Trait : std::uint8_t {
    kWithTemplates = 1,   ///< Mining with `templates` reads it.
    kWithValidation = 2,  ///< So does mining with `validation`.
    kInSynthesis = 4,     ///< So does the own search of `synthesize`.
    kAlwaysShown = 8,     ///< In a report or a printed script, even at its default.
    kInFormat1 = 16,      ///< The first checkpoints fixed how it is hashed.
    kInSeconds = 32,      ///< It may be written as a duration.
  };

  std::string_view name;
  unsigned traits = 0;
  double least = 0;  ///< Of a number or count.
  double most = kInfinity;
};

/// Past this, the square of β would swamp the counts that it weighs.
inline constexpr double kLargestBeta = 1e6;

/// The list of settings, which the checker, reports, checkpoints, ranks and notes all go by. Calls
/// `visit` with each `Setting` and its member of each of `settings`. `domain` has a syntax of its
/// own, and is not among them.
template <class Visit, class... Settings>
void for_each_setting(const Visit& visit, Settings&... settings) {
  using enum Setting::Trait;
  constexpr unsigned kMined = kWithTemplates | kWithValidation | kInFormat1;
  constexpr unsigned kBasic = kMined | kAlwaysShown;
  visit(Setting{"beta", kBasic, 0, kLargestBeta}, settings.beta...);
  visit(Setting{"operators", kBasic | kInSynthesis}, settings.operators...);
  visit(Setting{"patience", kBasic, 1}, settings.patience...);
  visit(Setting{"max_causes", kBasic | kInSynthesis, 1}, settings.max_causes...);
  visit(Setting{"min_gain", kBasic, 0, 1}, settings.min_gain...);
  visit(Setting{"times", kBasic | kInSynthesis}, settings.times...);
  visit(Setting{"beam", kBasic & ~kWithTemplates, 1}, settings.beam...);
  visit(Setting{"validation", kBasic, 0, 1}, settings.validation...);
  visit(Setting{"time_limit", kBasic | kInSeconds | kInSynthesis}, settings.time_limit...);
  visit(Setting{"rates", kMined & ~kWithTemplates}, settings.rates...);
  visit(Setting{"features", kWithTemplates | kWithValidation | kInSynthesis}, settings.features...);
  visit(Setting{"warmup", kMined}, settings.warmup...);
  visit(Setting{"ignore", kMined | kInSynthesis}, settings.ignore...);
  visit(Setting{"templates", kMined | kInSynthesis}, settings.templates...);
  visit(Setting{"alternatives", kMined & ~kWithValidation, 0, limits::kDomainSize},
        settings.alternatives...);
  visit(Setting{"derive", kWithValidation | kInSynthesis}, settings.derive...);
  visit(Setting{"ahead", kWithTemplates | kWithValidation, 1}, settings.ahead...);
  visit(Setting{"per_trace", kWithTemplates | kWithValidation}, settings.per_trace...);
}

}  // namespace forestl::ir
