#include "runtime/control/shield/game/cautious_cover.hpp"

#include <algorithm>
#include <iterator>

namespace forestl::control {
namespace {

constexpr std::size_t kSampledLosing = 800;
/// What a further rule must spare.
constexpr double kRulePrice = 0.002;
/// For each losing choice of a region that names no control: more than all safe choices cost.
constexpr double kNoControlPrice = 1e6;
constexpr std::size_t kRegionsToSplit = 2;
constexpr std::size_t kMostSplitAxes = 12;

/// Visits each of `size` places once, in an order that spreads over them from the start.
std::size_t scattered(std::size_t i, std::size_t size) {
  constexpr std::uint64_t kPrime = 2'654'435'761;
  return i * kPrime % size;
}

std::vector<PricedChoice> not_covered(const ChoiceSpace& space, std::span<const Region> regions,
                                      std::span<const PricedChoice> safe) {
  std::vector<PricedChoice> left;
  std::ranges::copy_if(safe, std::back_inserter(left), [&](const PricedChoice& one) {
    return !is_covered(space, regions, one.choice);
  });
  return left;
}

/// Starts with one region around all losing choices, and splits regions while that pays.
class Splitting {
 public:
  Splitting(const ChoiceSpace& space, std::vector<Choice> losing,
            std::span<const PricedChoice> safe, const std::function<void()>& poll)
      : space_(space), losing_(std::move(losing)), safe_(safe), poll_(poll) {}

  std::vector<Region> run(std::size_t most) {
    regions_ = {enclose(space_, losing_, {safe_.begin(), safe_.end()})};
    // A region may make another needless, so the number of regions alone would not end this.
    for (std::size_t i = 0; i < 2 * most && regions_.size() < most && split(); ++i) refit();
    return std::move(regions_);
  }

 private:
  /// The choices that no other region with a control holds.
  struct Share {
    std::size_t region;
    std::vector<Choice> losing;
    std::vector<PricedChoice> safe;
    double price = 0;
  };

  Share share_of(std::size_t region) const {
    std::vector<Region> others = regions_;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(region));
    std::erase_if(others, [&](const Region& other) { return !space_.names_control(other); });
    Share share{region, losing_, not_covered(space_, others, safe_)};
    std::erase_if(share.losing, [&](Choice choice) { return is_covered(space_, others, choice); });
    share.price = price(regions_[region], share.losing, share.safe);
    return share;
  }

  double price(const Region& region, std::span<const Choice> losing,
               std::span<const PricedChoice> safe) const {
    const double penalty = space_.names_control(region) ? 0 : kNoControlPrice;
    return price_of(space_, region, safe) + penalty * static_cast<double>(losing.size());
  }

  /// Encloses anew what only each region holds.
  void refit() {
    for (std::size_t i = regions_.size(); i-- > 0;) {
      poll_();
      const Share share = share_of(i);
      if (share.losing.empty()) {
        regions_.erase(regions_.begin() + static_cast<std::ptrdiff_t>(i));
        continue;
      }
      Region region = enclose(space_, share.losing, share.safe);
      if (price(region, share.losing, share.safe) < share.price) regions_[i] = std::move(region);
    }
  }

  bool split() {
    std::vector<Share> shares;
    for (std::size_t i = 0; i < regions_.size(); ++i) shares.push_back(share_of(i));
    std::ranges::stable_sort(shares, std::greater(), &Share::price);
    double most_saved = kRulePrice;
    std::vector<Region> best;
    for (std::size_t i = 0; i < shares.size() && (i < kRegionsToSplit || best.empty()); ++i) {
      const Share& share = shares[i];
      if (share.price <= most_saved) break;
      for (const Region& cut : cuts(share.losing)) {
        poll_();
        std::vector<Choice> inside;
        std::vector<Choice> outside;
        for (const Choice choice : share.losing) {
          (space_.contains(cut, choice) ? inside : outside).push_back(choice);
        }
        const Region first = enclose(space_, inside, share.safe);
        double saved = share.price - price(first, inside, share.safe);
        if (space_.names_control(first)) {
          std::erase_if(outside, [&](Choice choice) { return space_.contains(first, choice); });
        }
        if (saved <= most_saved || outside.empty()) continue;
        const std::vector<PricedChoice> left = not_covered(space_, {&first, 1}, share.safe);
        const Region second = enclose(space_, outside, left);
        saved -= price(second, outside, left);
        if (saved <= most_saved) continue;
        most_saved = saved;
        best = regions_;
        best[share.region] = first;
        best.push_back(second);
      }
    }
    if (best.empty()) return false;
    regions_ = std::move(best);
    return true;
  }

  /// At the quartiles of each axis, and at the ends of each control. Each leaves some on both
  /// sides.
  std::vector<Region> cuts(std::vector<Choice> losing) const {
    std::vector<Region> found;
    for (std::size_t axis = 0; axis < space_.axes().size() && !losing.empty(); ++axis) {
      const bool is_control = space_.axes()[axis].is_control;
      if (!is_control && axis >= kMostSplitAxes) continue;
      std::ranges::sort(losing, {}, [&](Choice choice) { return space_.value(choice, axis); });
      const double highest = space_.value(losing.back(), axis);
      const auto below_highest = static_cast<std::size_t>(std::ranges::count_if(
          losing, [&](Choice choice) { return space_.value(choice, axis) < highest; }));
      if (below_highest == 0) continue;
      for (std::size_t quarter = is_control ? 0 : 1; quarter <= (is_control ? 4 : 3); ++quarter) {
        const Choice last = losing[std::min(losing.size() * quarter / 4, below_highest - 1)];
        const Region cut{{Form::of(axis, 1), space_.value(last, axis)}};
        if (found.empty() || found.back() != cut) found.push_back(cut);
      }
    }
    return found;
  }

  const ChoiceSpace& space_;
  std::vector<Choice> losing_;
  std::span<const PricedChoice> safe_;
  const std::function<void()>& poll_;
  std::vector<Region> regions_;
};

}  // namespace

bool is_covered(const ChoiceSpace& space, std::span<const Region> regions, Choice choice) {
  return std::ranges::any_of(regions,
                             [&](const Region& region) { return space.contains(region, choice); });
}

bool absorb(const ChoiceSpace& space, std::vector<Region>& regions, std::span<const Choice> losing,
            std::span<const PricedChoice> safe, std::size_t most,
            const std::function<void()>& poll) {
  for (std::size_t i = 0; i < losing.size(); ++i) {
    const Choice choice = losing[scattered(i, losing.size())];
    if (is_covered(space, regions, choice)) continue;
    poll();
    const std::vector<PricedChoice> left = not_covered(space, regions, safe);
    double least_price = ir::kInfinity;
    std::optional<std::pair<std::size_t, Region>> best;
    for (std::size_t place = 0; place < std::min(regions.size() + 1, most); ++place) {
      const bool is_new = place == regions.size();
      if (is_new && least_price <= kRulePrice) break;
      Region region =
          is_new ? enclose(space, {&choice, 1}, left) : widened(space, regions[place], choice);
      if (!space.names_control(region) || space.operators(region) > space.most_operators())
        continue;
      const double price = price_of(space, region, left) + (is_new ? kRulePrice : 0);
      if (price >= least_price) continue;
      least_price = price;
      best = {place, std::move(region)};
    }
    if (!best) return false;
    regions.resize(std::max(regions.size(), best->first + 1));
    regions[best->first] = std::move(best->second);
  }
  return true;
}

std::optional<std::vector<Region>> cautious_cover(const ChoiceSpace& space,
                                                  std::span<const Choice> losing,
                                                  std::span<const PricedChoice> safe,
                                                  std::size_t most,
                                                  const std::function<void()>& poll) {
  FORESTL_ASSERT(most > 0 && !losing.empty());
  std::vector<Choice> sample;
  for (std::size_t i = 0; i < std::min(losing.size(), kSampledLosing); ++i) {
    sample.push_back(losing[scattered(i, losing.size())]);
  }
  std::vector<Region> regions = Splitting(space, std::move(sample), safe, poll).run(most);
  std::erase_if(regions, [&](const Region& region) { return !space.names_control(region); });
  if (!absorb(space, regions, losing, safe, most, poll)) return {};
  return regions;
}

}  // namespace forestl::control
