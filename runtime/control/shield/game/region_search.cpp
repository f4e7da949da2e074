#include "runtime/control/shield/game/region_search.hpp"

#include <algorithm>

namespace forestl::control {

void RegionSearch::try_with(const Form& form, std::size_t regions) {
  deepen({{form, -ir::kInfinity}}, regions);
}

void RegionSearch::deepen(const Region& start, std::size_t regions) {
  most_regions_ = regions;
  for (most_operators_ = 0; most_operators_ <= space_.most_operators(); ++most_operators_) {
    if (gain_ == losing_.size()) return;
    tried_.clear();
    narrow(start, losing_.size());
  }
}

/// A region inside `region` must leave out each safe choice of it. The nearest to the seed forces
/// the tightest bounds, so that few further ones are needed.
void RegionSearch::narrow(const Region& region, std::size_t gain) {
  const std::optional<Choice> spared = safe_.nearest(region, seed_);
  if (!spared && std::ranges::count(region, -ir::kInfinity, &Bound::threshold) > 0) return;
  if (!spared && space_.names_control(region)) {
    best_ = region;
    gain_ = gain;
    return;
  }
  std::vector<std::pair<std::size_t, Region>> options;
  for (Region& option : spared ? without(region, *spared) : with_control(region)) {
    if (space_.operators(option) > most_operators_ || !tried_.insert(option).second) continue;
    options.emplace_back(losing_.count(option), std::move(option));
  }
  std::ranges::stable_sort(options, std::greater(), [](const auto& one) { return one.first; });
  for (const auto& [left, option] : options) {
    if (left <= gain_ || tried_.size() > most_regions_) return;
    narrow(option, left);
  }
}

/// The widest ways to leave out `spared` and keep the seed.
std::vector<Region> RegionSearch::without(const Region& region, Choice spared) const {
  std::vector<Region> options;
  for (const Bound& bound : region) {
    const double value = space_.value(spared, bound.form);
    if (bound.form.is_plain() || value >= space_.value(seed_, bound.form)) continue;
    options.push_back(narrowed(region, {bound.form, value}));
  }
  for (std::size_t number = 0; number < space_.axes().size(); ++number) {
    const ChoiceSpace::Axis& axis = space_.axes()[number];
    const double own = space_.value(seed_, number);
    const double other = space_.value(spared, number);
    if (own == other) continue;
    const double sign = own > other ? 1 : -1;
    if (axis.is_ordered)
      options.push_back(narrowed(region, {Form::of(number, sign), sign * other}));
    // An equality is two bounds for one operator.
    const bool is_inner = own > axis.low && own < axis.high;
    if (!axis.is_ordered || (axis.is_whole && !axis.is_control && is_inner)) {
      options.push_back(space_.pinned(region, number, seed_));
    }
  }
  return options;
}

/// Where the direct causes forbid all other controls, no safe choice asks for a bound on one.
std::vector<Region> RegionSearch::with_control(const Region& region) const {
  std::vector<Region> options;
  for (std::size_t axis = 0; axis < space_.axes().size(); ++axis) {
    if (space_.axes()[axis].is_control) options.push_back(space_.pinned(region, axis, seed_));
  }
  return options;
}

}  // namespace forestl::control
