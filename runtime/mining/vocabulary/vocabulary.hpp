#pragma once

#include <deque>
#include <unordered_map>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/mining/score.hpp"
#include "runtime/mining/vocabulary/feature.hpp"

namespace forestl::mining {

/// What every search on one dataset may say: the exact search, templates, the beam, the learner and
/// synthesis. It proposes features, and gives each its constants, from the settings or else from
/// the data. The engine computes a feature, so no search knows what it is made of. For the main
/// thread.
class Vocabulary {
 public:
  /// Throws `Error` for settings that name a signal, or a value, that the dataset cannot have.
  /// With a `target`, which may change, declared features are also cut where that is best told.
  Vocabulary(data::Evaluator& evaluator, const ir::SearchSettings& settings, ir::NodeId label,
             const Target* target = nullptr);

  const data::Dataset& dataset() const { return evaluator_.dataset(); }
  const std::vector<std::int64_t>& times() const { return settings_.times; }

  /// The states and controls that are not ignored, then the features that the settings declare.
  /// Their order breaks ties.
  const std::vector<Feature>& features() const { return features_; }
  const std::vector<Feature>& controls() const { return controls_; }
  /// `features`, without the columns that are just the label written down, or were left out.
  std::vector<Feature> explaining();
  void leave_out(const Feature& column) { left_out_.push_back(column.value); }
  /// Makes a feature of `value`, which is computed from others.
  Feature derive(ir::NodeId value, double price, ir::SignalType type = ir::SignalType::Real);
  /// `feature` and its change over each of `lags`, each followed by its magnitude. A categorical
  /// feature has only itself, and one from `derive` no changes.
  std::vector<Feature> derived_from(const Feature& feature, std::span<const std::int64_t> lags);
  /// Any column, and any feature that was proposed, by its value or its formula; else null.
  const Feature* find(ir::NodeId value) const;
  /// The comparison of a term that is `once` or `historically` of a threshold, to any depth. A
  /// formula that is a feature has none: it keeps the constants that its author gave it.
  std::optional<ir::NodeId> threshold_in(ir::NodeId term) const;
  /// The feature of that comparison, or null.
  const Feature* compared_in(ir::NodeId term) const;

  /// Its domain, its categories, each value of a small range, or else its `quantile_cuts`
  /// and `fitted_cuts`.
  const std::vector<ir::NodeId>& constants(const Feature& feature);
  /// Of a declared feature with no domain: the cuts above and below which the target holds most
  /// nearly. Whoever names `x - y` expects its very threshold, which no quantile is likely to hit.
  std::span<const ir::NodeId> fitted_cuts(const Feature& feature);
  /// `true`, then each explaining feature beside each of its constants.
  std::vector<Atom> atoms();

 private:
  void declare(ir::NodeId given);
  const Feature& propose(ir::NodeId value, const ir::Signal& signal);
  void check(const ir::SearchSettings::Domain& domain) const;

  data::Evaluator& evaluator_;
  ir::Graph& graph_;
  const ir::SearchSettings& settings_;
  ir::NodeId label_;
  const Target* target_;
  std::deque<ir::Signal> computed_;
  std::deque<std::vector<ir::NodeId>> fitted_;
  std::vector<std::string> label_signals_;
  std::vector<Feature> features_;
  std::vector<Feature> controls_;
  std::vector<ir::NodeId> left_out_;
  std::unordered_map<ir::NodeId, Feature> known_;
  std::unordered_map<ir::NodeId, std::vector<ir::NodeId>> constants_;
};

}  // namespace forestl::mining
