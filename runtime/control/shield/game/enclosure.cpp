#include "runtime/control/shield/game/enclosure.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "runtime/control/shield/game/linear_forms.hpp"

namespace forestl::control {
namespace {

/// What a linear form must spare for each term, and for each doubling of a coefficient.
constexpr double kTermPrice = 0.0005;
constexpr double kDigitPrice = 0.0001;
constexpr std::size_t kMostTerms = 4;
constexpr int kClimbingSteps = 64;
constexpr std::size_t kMostRoundings = 32;

/// Adds one bound at a time: that which leaves out the safe choices of the highest price.
class Enclosure {
 public:
  Enclosure(const ChoiceSpace& space, std::span<const Choice> losing,
            std::vector<PricedChoice> safe)
      : space_(space), losing_(losing), safe_(std::move(safe)) {}

  Region run() {
    // The first range costs no operator, and a cause needs one.
    try_axes(true);
    if (best_) adopt();
    while (!safe_.empty()) {
      merit_ = 0;
      try_axes(false);
      try_linear();
      if (!best_) break;
      adopt();
    }
    return std::move(region_);
  }

 private:
  void adopt() {
    region_ = std::exchange(best_, std::nullopt).value();
    std::erase_if(safe_,
                  [&](const PricedChoice& one) { return !space_.contains(region_, one.choice); });
  }

  double least(const Form& form) const {
    double found = ir::kInfinity;
    for (const Choice choice : losing_) found = std::min(found, space_.value(choice, form));
    return found;
  }

  void consider(Region region, double price) {
    double merit = -price;
    for (const PricedChoice& one : safe_)
      merit += space_.contains(region, one.choice) ? 0 : one.price;
    if (merit <= merit_ || space_.operators(region) > space_.most_operators()) return;
    merit_ = merit;
    best_ = std::move(region);
  }

  void try_axes(bool only_controls) {
    for (std::size_t number = 0; number < space_.axes().size(); ++number) {
      const ChoiceSpace::Axis& axis = space_.axes()[number];
      if (only_controls && !axis.is_control) continue;
      const double low = least(Form::of(number, 1));
      const double high = -least(Form::of(number, -1));
      if (axis.is_ordered && low > axis.low) {
        consider(narrowed(region_, space_.at_least(Form::of(number, 1), low)), 0);
      }
      if (axis.is_ordered && high < axis.high) {
        consider(narrowed(region_, space_.at_least(Form::of(number, -1), -high)), 0);
      }
      if (low == high && (!axis.is_ordered || (low > axis.low && high < axis.high))) {
        consider(space_.pinned(region_, number, losing_.front()), 0);
      }
    }
  }

  void try_linear() {
    std::vector<std::size_t> axes = space_.linear_axes();
    const bool has_slope = std::ranges::any_of(region_, [&](const Bound& bound) {
      return !bound.form.is_plain() && space_.has_control(bound.form);
    });
    if (has_slope) axes.pop_back();
    std::erase_if(axes, [&](std::size_t axis) {
      return std::ranges::all_of(safe_, [&](const PricedChoice& one) {
        return space_.value(one.choice, axis) == space_.value(losing_.front(), axis);
      });
    });
    if (axes.size() < 2) return;
    const Bound any{{{{axes[0], 1}, {axes[1], 1}}}, 0};
    Region longer = region_;
    longer.push_back(any);
    if (space_.operators(longer) > space_.most_operators()) return;

    Form direction = climb(axes);
    if (axes.size() > kMostTerms) direction = climb(weightiest_axes(direction));
    std::vector<Form> forms = roundings(space_, direction);
    forms.resize(std::min(forms.size(), kMostRoundings));
    for (Form& form : forms) {
      double price = 0;
      for (const Form::Term& term : form.terms) {
        price += kTermPrice + kDigitPrice * std::log2(std::abs(term.coefficient));
      }
      const double lowest = least(form);
      consider(narrowed(region_, space_.at_least(std::move(form), lowest)), price);
    }
  }

  std::vector<std::size_t> weightiest_axes(Form form) const {
    std::ranges::stable_sort(form.terms, std::greater(), [&](const Form::Term& term) {
      return std::abs(term.coefficient) * space_.width(term.axis);
    });
    std::vector<std::size_t> axes(kMostTerms);
    for (std::size_t i = 0; i < kMostTerms; ++i) axes[i] = form.terms[i].axis;
    std::ranges::sort(axes);
    return axes;
  }

  /// The price of the safe choices at which `form` is lower than at every losing one.
  double spared(const Form& form) const {
    const double lowest = least(form);
    double sum = 0;
    for (const PricedChoice& one : safe_)
      sum += space_.value(one.choice, form) < lowest ? one.price : 0;
    return sum;
  }

  /// A (1+1) evolution strategy over directions, from the best axis or the difference of the means.
  Form climb(const std::vector<std::size_t>& axes) const {
    Form best = difference_of_means(axes);
    double most = spared(best);
    const auto attempt = [&](const Form& form) {
      const double sum = spared(form);
      if (sum >= most) best = form;
      most = std::max(most, sum);
    };
    for (const std::size_t own : axes) {
      for (const double sign : {1.0, -1.0}) {
        Form form = best;
        for (auto& [axis, coefficient] : form.terms) {
          coefficient = axis == own ? sign / space_.width(axis) : 0;
        }
        attempt(form);
      }
    }
    std::mt19937 random(1);
    for (int step = 0; step < kClimbingSteps; ++step) {
      const double size = std::exp2(-5.0 * step / kClimbingSteps);
      Form form = best;
      double reach = 0;
      for (const auto& [axis, coefficient] : form.terms) {
        reach = std::max(reach, std::abs(coefficient) * space_.width(axis));
      }
      for (auto& [axis, coefficient] : form.terms) {
        const double change = std::ldexp(static_cast<double>(random()), -31) - 1;
        coefficient += size * change * reach / space_.width(axis);
      }
      attempt(form);
    }
    return best;
  }

  Form difference_of_means(const std::vector<std::size_t>& axes) const {
    Form form;
    for (const std::size_t axis : axes) {
      double losing = 0;
      double safe = 0;
      for (const Choice choice : losing_) losing += space_.value(choice, axis);
      for (const PricedChoice& one : safe_) safe += space_.value(one.choice, axis);
      const double difference =
          losing / static_cast<double>(losing_.size()) - safe / static_cast<double>(safe_.size());
      form.terms.push_back({axis, difference / space_.width(axis) / space_.width(axis)});
    }
    return form;
  }

  const ChoiceSpace& space_;
  std::span<const Choice> losing_;
  std::vector<PricedChoice> safe_;  ///< Those in `region_`.
  Region region_;
  std::optional<Region> best_;  ///< With one more bound.
  double merit_ = -1;
};

}  // namespace

Region enclose(const ChoiceSpace& space, std::span<const Choice> losing,
               std::vector<PricedChoice> safe) {
  FORESTL_ASSERT(!losing.empty());
  return Enclosure(space, losing, std::move(safe)).run();
}

Region widened(const ChoiceSpace& space, const Region& region, Choice choice) {
  Region wider;
  for (const Bound& bound : region) {
    const double value = space.value(choice, bound.form);
    const Bound moved = value > bound.threshold ? bound : space.at_least(bound.form, value);
    const auto [number, sign] = bound.form.terms.front();
    const ChoiceSpace::Axis& axis = space.axes()[number];
    const bool is_idle =
        !axis.is_ordered
            ? value != bound.threshold + 1
            : bound.form.is_plain() && moved.threshold < (sign > 0 ? axis.low : -axis.high);
    if (!is_idle) wider.push_back(moved);
  }
  return wider;
}

double price_of(const ChoiceSpace& space, const Region& region,
                std::span<const PricedChoice> safe) {
  double sum = 0;
  for (const PricedChoice& one : safe) sum += space.contains(region, one.choice) ? one.price : 0;
  return sum;
}

}  // namespace forestl::control
