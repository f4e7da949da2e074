#include "runtime/control/shield/game/exact_cover.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/control/shield/game/linear_forms.hpp"
#include "runtime/control/shield/game/region_search.hpp"

namespace forestl::control {
namespace {

/// Of `ChoiceTree::work`, for one cover: a few seconds.
constexpr std::int64_t kMostWork = 300'000'000;
/// Nobody reads a longer cover, so its further rules get a shorter search.
constexpr std::size_t kReadableRules = 24;
constexpr std::size_t kPlainRegions = 2000;
constexpr std::size_t kLinearRegions = 100;
constexpr std::size_t kFittedChoices = 48;
constexpr std::size_t kMostNeighbours = 4096;

/// The number with the fewest digits from `low` up to, but without, `high`.
double roundest(double low, double high) {
  if (low <= 0 && high > 0) return 0;
  for (int digits = -9; digits <= 15; ++digits) {
    const double scale = std::pow(10.0, std::abs(digits));
    const double round =
        digits < 0 ? std::ceil(low / scale) * scale : std::ceil(low * scale) / scale;
    if (round >= low && round < high) return round;
  }
  return low;
}

bool is_plain(const Region& region) {
  return std::ranges::all_of(region, [](const Bound& bound) { return bound.form.is_plain(); });
}

class Covering {
 public:
  Covering(const ChoiceSpace& space, std::vector<Choice> losing, std::vector<Choice> safe,
           const std::function<void()>& poll)
      : space_(space),
        poll_(poll),
        losing_(space, std::move(losing)),
        safe_(space, std::move(safe)),
        simple_forms_(simple_forms(space)) {}

  /// Takes the best region around the first losing choice that is left, until none is.
  std::optional<std::vector<Region>> cover(std::size_t most, bool is_linear) const {
    ChoiceTree left = losing_;
    const auto work = [&] { return left.work() + losing_.work() + safe_.work(); };
    const std::int64_t work_before = work();
    std::vector<Region> regions;
    std::size_t best_gain = 0;
    // Some of the regions will turn out to be needless.
    const std::size_t most_found = most + std::min(most, kReadableRules);
    while (left.size() > 0) {
      const bool is_long = regions.size() >= kReadableRules;
      if (regions.size() == most_found || work() - work_before > kMostWork) return {};
      if (is_long && left.size() > best_gain * (most_found - regions.size())) return {};
      const std::optional<Region> region = best_region(left, is_linear, is_long);
      if (!region) return {};
      regions.push_back(tidied(*region));
      best_gain = std::max(best_gain, left.count(regions.back()));
      left.remove(regions.back());
    }
    simplify(regions);
    return regions.size() <= most ? std::optional(std::move(regions)) : std::nullopt;
  }

 private:
  std::optional<Region> best_region(const ChoiceTree& left, bool is_linear, bool is_long) const {
    const Choice seed = left.find({}, [](Choice) { return true; }).value();
    RegionSearch search(space_, left, safe_, seed);
    poll_();
    search.try_plain(kPlainRegions);
    if (is_linear && search.gain() < left.size()) {
      std::vector<Form> forms;
      if (!is_long || search.gain() == 0) forms = simple_forms_;
      add_fitted_forms(left, seed, forms);
      for (const Form& form : forms) {
        poll_();
        search.try_with(form, kLinearRegions);
      }
    }
    return search.gain() > 0 ? std::optional(search.best()) : std::nullopt;
  }

  /// Fits the border in ever wider neighbourhoods of `seed`, to pairs of choices across it.
  void add_fitted_forms(const ChoiceTree& left, Choice seed, std::vector<Form>& forms) const {
    if (space_.linear_axes().size() < 2) return;
    Region alike;
    for (std::size_t axis = 0; axis < space_.axes().size(); ++axis) {
      if (!space_.axes()[axis].is_control || axis == space_.linear_axes().back()) continue;
      alike = space_.pinned(std::move(alike), axis, seed);
    }
    const std::size_t stride = left.count(alike) / kMostNeighbours + 1;
    std::vector<std::pair<double, Choice>> near;
    left.find(alike, [&, seen = std::size_t{0}](Choice choice) mutable {
      if (seen++ % stride == 0) near.emplace_back(left.distance(seed, choice), choice);
      return false;
    });
    std::ranges::stable_sort(near, {}, [](const auto& one) { return one.first; });
    for (std::size_t wanted = 12, reach = 0; reach < near.size(); wanted *= 4) {
      reach = std::min(wanted, near.size());
      std::vector<Choice> losing;
      std::vector<Choice> safe;
      const std::size_t count = std::min(reach, kFittedChoices);
      for (std::size_t i = 0; i < count; ++i) {
        losing.push_back(near[i * reach / count].second);
        const std::optional<Choice> across = safe_.nearest(alike, losing.back());
        if (!across) return;
        safe.push_back(*across);
        losing.push_back(left.nearest(alike, *across).value());
      }
      std::optional<Form> form = fit_form(space_, losing, safe);
      if (form && std::ranges::count(forms, *form) == 0) forms.push_back(std::move(*form));
    }
  }

  /// Drops the bounds that later ones made needless, and rounds the thresholds of the others.
  Region tidied(Region region) const {
    for (std::size_t i = region.size(); i-- > 0;) {
      if (!space_.axes()[region[i].form.terms.front().axis].is_ordered) continue;
      Region wider = region;
      wider.erase(wider.begin() + static_cast<std::ptrdiff_t>(i));
      if (space_.names_control(wider) && is_sound(wider)) region = std::move(wider);
    }
    for (Bound& bound : region) {
      if (space_.is_whole(bound.form)) continue;
      double least = ir::kInfinity;
      losing_.find(region, [&](Choice choice) {
        least = std::min(least, space_.value(choice, bound.form));
        return false;
      });
      bound.threshold = roundest(bound.threshold, least);
    }
    FORESTL_ASSERT(is_sound(region));
    return region;
  }

  bool is_sound(const Region& region) const {
    return !safe_.find(region, [](Choice) { return true; });
  }

  /// The losing choices that only region number `own` holds.
  std::vector<Choice> held_only_by(const std::vector<Region>& regions, std::size_t own,
                                   std::size_t most) const {
    std::vector<Choice> choices;
    losing_.find(regions[own], [&](Choice choice) {
      const bool is_shared = std::ranges::any_of(regions, [&](const Region& other) {
        return &other != &regions[own] && space_.contains(other, choice);
      });
      if (!is_shared) choices.push_back(choice);
      return choices.size() == most;
    });
    return choices;
  }

  /// Drops each region that the others make needless, and takes a plain one where that will do.
  void simplify(std::vector<Region>& regions) const {
    for (std::size_t i = regions.size(); i-- > 0;) {
      poll_();
      if (!held_only_by(regions, i, 1).empty()) continue;
      regions.erase(regions.begin() + static_cast<std::ptrdiff_t>(i));
    }
    for (std::size_t i = regions.size(); regions.size() <= kReadableRules && i-- > 0;) {
      poll_();
      const std::vector<Choice> own = held_only_by(regions, i, SIZE_MAX);
      if (own.empty()) {
        regions.erase(regions.begin() + static_cast<std::ptrdiff_t>(i));
        continue;
      }
      const ChoiceTree tree(space_, own);
      RegionSearch search(space_, tree, safe_, own.front());
      search.try_plain(kPlainRegions);
      if (search.gain() == own.size()) regions[i] = tidied(search.best());
    }
  }

  const ChoiceSpace& space_;
  const std::function<void()>& poll_;
  ChoiceTree losing_;
  ChoiceTree safe_;
  std::vector<Form> simple_forms_;
};

}  // namespace

std::optional<std::vector<Region>> exact_cover(const ChoiceSpace& space, std::vector<Choice> losing,
                                               std::vector<Choice> safe, std::size_t most,
                                               const std::function<void()>& poll) {
  if (losing.empty()) return std::vector<Region>();
  const Covering covering(space, std::move(losing), std::move(safe), poll);
  // The cover with linear forms comes first, as its length bounds the search for a plain one.
  auto linear = covering.cover(most, true);
  if (linear && std::ranges::all_of(*linear, is_plain)) return linear;
  auto plain = covering.cover(linear ? linear->size() : most, false);
  return plain ? plain : linear;
}

}  // namespace forestl::control
