#include "runtime/mining/learn/binned_feature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "runtime/mining/learn/tuning.hpp"
#include "runtime/mining/vocabulary/cuts.hpp"

namespace forestl::mining::learn {
namespace {

using ir::Op;

constexpr std::size_t kMostCuts = BinnedFeature::kLevels - 1;

std::vector<ir::NodeId> values_of(std::span<const Feature> features) {
  std::vector<ir::NodeId> values;
  for (const Feature& feature : features) values.push_back(feature.value);
  return values;
}

class Binner {
 public:
  Binner(Context& context, const data::Dataset& dataset, const Sample& sample,
         std::span<const Feature> family)
      : sample_(sample), family_(family), excerpt_(context, dataset, sample, values_of(family)) {
    for (const ir::NodeId id : family.front().domain) given_.push_back(context.graph[id].number);
  }

  std::vector<BinnedFeature> run() {
    for (std::size_t i = 0; i < family_.size(); i += 2) {
      measure(family_[i]);
      if (feature_.is_categorical()) {
        add_categories();
      } else if (!feature_.domain.empty()) {
        add_given_thresholds();
      } else if (add_thresholds()) {
        measure(family_[i + 1]);
        add_thresholds();
      }
    }
    return std::move(binned_);
  }

 private:
  void measure(const Feature& feature) {
    feature_ = feature;
    values_ = excerpt_.values(feature.value);
    has_nan_ = std::ranges::any_of(values_, [](double value) { return std::isnan(value); });
  }

  /// The most frequent values only: a column of names or messages has a new one in each row.
  void add_categories() {
    std::map<double, std::int64_t> counts;
    for (const double value : values_) {
      if (!std::isnan(value)) ++counts[value];
    }
    std::vector<double> members = given_;
    if (members.empty()) {
      for (const auto& [value, count] : counts) members.push_back(value);
      std::ranges::stable_sort(members, std::greater(),
                               [&](double value) { return counts[value]; });
      if (members.size() > kTuning.most_categories) {
        members.resize(kTuning.most_categories);
        std::erase_if(members, [&](double value) { return counts[value] == 1; });
      }
    }
    for (const double member : members) add(Op::Equal, {member}, counts.size() > 2 && !has_nan_);
  }

  void add_given_thresholds() {
    std::ranges::sort(given_);
    for (std::size_t first = 0; first < given_.size(); first += kMostCuts) {
      const auto part =
          std::span(given_).subspan(first, std::min(kMostCuts, given_.size() - first));
      add(Op::Greater, {part.begin(), part.end()}, false);
      add(Op::Less, {part.rbegin(), part.rend()}, false);
    }
  }

  /// Says whether they lie on both sides of 0, so that the feature's magnitude may tell more.
  bool add_thresholds() {
    std::vector<double> all;
    std::vector<double> positives;
    for (std::size_t i = 0; i < sample_.points.size(); ++i) {
      const auto take = [&](double value) {
        if (!std::isfinite(value)) return;
        all.push_back(value);
        if (sample_.weights[i].positive > 0) positives.push_back(value);
      };
      const auto [position, age] = sample_.points[i];
      take(values_[position]);
      if (!sample_.whole_traces) continue;
      // What decides a window over the whole trace.
      const std::span trace = std::span(values_).subspan(position - age, age + 1);
      take(std::accumulate(trace.begin(), trace.end(), ir::kInfinity, ::fmin));
      take(std::accumulate(trace.begin(), trace.end(), -ir::kInfinity, ::fmax));
    }
    const std::vector<double> cuts =
        histogram_cuts(std::move(all), std::move(positives), kMostCuts,
                       kTuning.cuts_among_positives, kTuning.cuts_at_borders);
    if (cuts.empty()) return false;
    add(Op::Greater, cuts, !has_nan_);
    if (has_nan_) add(Op::Less, {cuts.rbegin(), cuts.rend()}, false);
    return cuts.front() < 0 && cuts.back() > 0;
  }

  void add(Op op, std::vector<double> constants, bool reversible) {
    FORESTL_ASSERT(!constants.empty() && constants.size() <= kMostCuts);
    BinnedFeature bins{feature_, op, std::move(constants), reversible};
    bins.levels.resize(values_.size());
    if (op == Op::Equal) {
      std::ranges::transform(
          values_, bins.levels.begin(),
          [member = bins.constants[0]](double value) { return value == member; });
    } else {
      assign_levels(bins, op == Op::Greater ? 1 : -1);
    }
    if (std::ranges::adjacent_find(bins.levels, std::not_equal_to()) != bins.levels.end()) {
      binned_.push_back(std::move(bins));
    }
  }

  /// A binary search of fixed depth, which has no branch to mispredict.
  void assign_levels(BinnedFeature& bins, double sign) const {
    std::array<double, BinnedFeature::kLevels> cuts{};
    cuts.fill(ir::kInfinity);
    std::ranges::transform(bins.constants, cuts.begin(), [&](double each) { return sign * each; });
    std::ranges::transform(values_, bins.levels.begin(), [&](double value) {
      std::size_t level = 0;
      for (std::size_t stride = BinnedFeature::kLevels / 2; stride > 0; stride /= 2) {
        level += stride * static_cast<std::size_t>(sign * value > cuts[level + stride - 1]);
      }
      return static_cast<BinnedFeature::Level>(level);
    });
  }

  const Sample& sample_;
  std::span<const Feature> family_;
  Excerpt excerpt_;
  std::vector<double> given_;
  Feature feature_;
  std::vector<double> values_;
  bool has_nan_ = false;
  std::vector<BinnedFeature> binned_;
};

}  // namespace

ir::NodeId BinnedFeature::atom(ir::Graph& graph, Level cut, bool reversed) const {
  FORESTL_ASSERT(cut < constants.size() && (reversible || !reversed));
  if (op != Op::Equal) return source.atom_at_cut(graph, reversed ? Op::Less : op, constants[cut]);
  return source.atom(graph, reversed ? Op::NotEqual : op,
                     source.signal->constant(graph, constants[cut]));
}

std::vector<BinnedFeature> bin_features(Context& context, const data::Dataset& dataset,
                                        const Sample& sample, std::span<const Feature> family) {
  return Binner(context, dataset, sample, family).run();
}

}  // namespace forestl::mining::learn
