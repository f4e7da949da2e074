#include "runtime/control/shield/game/linear_forms.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace forestl::control {
namespace {

constexpr std::size_t kMostAxesToDouble = 4;
constexpr int kLargestLeastCoefficient = 24;
constexpr double kLargestCoefficient = 1e6;
constexpr int kNewtonSteps = 16;
/// Keeps the weights finite where the sides can be told apart.
constexpr double kRidge = 1e-9;

/// Solves a small positive definite system, of which each row ends with its right-hand side.
std::vector<double> solve(std::vector<std::vector<double>> rows) {
  const std::size_t size = rows.size();
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t row = 0; row < size; ++row) {
      const double factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
      for (std::size_t i = pivot; i <= size; ++i) rows[row][i] -= factor * rows[pivot][i];
    }
  }
  std::vector<double> solution(size);
  for (std::size_t i = 0; i < size; ++i) solution[i] = rows[i][size] / rows[i][i];
  return solution;
}

class Regression {
 public:
  Regression(const ChoiceSpace& space, std::span<const Choice> losing, std::span<const Choice> safe)
      : space_(space), choices_(losing.begin(), losing.end()), losing_(losing.size()) {
    choices_.insert(choices_.end(), safe.begin(), safe.end());
  }

  bool varies(std::size_t axis) const {
    return std::ranges::any_of(choices_, [&](Choice choice) { return offset(choice, axis) != 0; });
  }

  /// Newton's method, which a border that is long and thin does not slow down.
  Form fit(const std::vector<std::size_t>& axes) const {
    const std::size_t size = axes.size() + 1;
    std::vector<double> weights(size);
    std::vector<double> inputs(size, 1);
    for (int step = 0; step < kNewtonSteps; ++step) {
      std::vector rows(size, std::vector<double>(size + 1));
      for (std::size_t i = 0; i < size; ++i) {
        rows[i][i] = kRidge;
        rows[i][size] = -kRidge * weights[i];
      }
      for (std::size_t number = 0; number < choices_.size(); ++number) {
        for (std::size_t i = 0; i < axes.size(); ++i) inputs[i] = offset(choices_[number], axes[i]);
        const double logit = std::inner_product(inputs.begin(), inputs.end(), weights.begin(), 0.0);
        const double chance = 1 / (1 + std::exp(-logit));
        for (std::size_t i = 0; i < size; ++i) {
          const double curvature = chance * (1 - chance) * inputs[i];
          for (std::size_t j = 0; j < size; ++j) rows[i][j] += curvature * inputs[j];
          rows[i][size] += ((number < losing_ ? 1 : 0) - chance) * inputs[i];
        }
      }
      const std::vector<double> change = solve(std::move(rows));
      if (!std::ranges::all_of(change, [](double part) { return std::isfinite(part); })) break;
      for (std::size_t i = 0; i < size; ++i) weights[i] += change[i];
    }
    Form form;
    for (std::size_t i = 0; i < axes.size(); ++i) {
      form.terms.push_back({axes[i], weights[i] / space_.width(axes[i])});
    }
    return form;
  }

  /// The choices on the wrong side of the best threshold.
  std::size_t errors(const Form& form) const {
    std::vector<std::pair<double, bool>> values;
    for (std::size_t i = 0; i < choices_.size(); ++i) {
      values.emplace_back(space_.value(choices_[i], form), i >= losing_);
    }
    // Among equal values the losing come first, so that a cut between them gains nothing.
    std::ranges::sort(values);
    std::size_t wrong = choices_.size() - losing_;
    std::size_t fewest = wrong;
    for (const auto& [value, is_safe] : values) {
      wrong = is_safe ? wrong - 1 : wrong + 1;
      fewest = std::min(fewest, wrong);
    }
    return fewest;
  }

 private:
  double offset(Choice choice, std::size_t axis) const {
    return (space_.value(choice, axis) - space_.value(choices_.front(), axis)) / space_.width(axis);
  }

  const ChoiceSpace& space_;
  std::vector<Choice> choices_;
  std::size_t losing_;  ///< They come first.
};

}  // namespace

std::vector<Form> simple_forms(const ChoiceSpace& space) {
  std::vector<std::size_t> axes = space.linear_axes();
  std::erase_if(axes, [&](std::size_t axis) { return space.axes()[axis].is_truth; });
  std::vector<std::pair<double, double>> sizes{{1, 1}};
  if (axes.size() <= kMostAxesToDouble) sizes.insert(sizes.end(), {{2, 1}, {1, 2}});
  std::vector<Form> forms;
  for (const auto& [left, right] : sizes) {
    for (std::size_t j = 0; j < axes.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        for (const double sign : {1.0, -1.0}) {
          forms.push_back({{{axes[i], sign * left}, {axes[j], right}}});
          forms.push_back({{{axes[i], sign * left}, {axes[j], -right}}});
        }
      }
    }
  }
  return forms;
}

std::vector<Form> roundings(const ChoiceSpace& space, const Form& form) {
  const auto reach = [&](const Form::Term& term) {
    return std::abs(term.coefficient) * space.width(term.axis);
  };
  const double most_reach = reach(std::ranges::max(form.terms, {}, reach));
  std::vector<Form> forms;
  // Each term in turn is the unit, as the smallest may be better left out.
  for (const Form::Term& unit : form.terms) {
    if (!(reach(unit) * kLargestCoefficient > most_reach)) continue;
    for (int multiple = 1; multiple <= kLargestLeastCoefficient; ++multiple) {
      Form round;
      for (const auto& [axis, coefficient] : form.terms) {
        const double whole = std::round(coefficient / std::abs(unit.coefficient) * multiple);
        if (whole != 0) round.terms.push_back({axis, whole});
      }
      const bool is_small = std::ranges::all_of(round.terms, [](const Form::Term& term) {
        return std::abs(term.coefficient) <= kLargestCoefficient;
      });
      if (round.terms.size() > 1 && is_small) forms.push_back(std::move(round));
    }
  }
  const auto size = [](const Form& some) {
    double sum = 0;
    for (const Form::Term& term : some.terms) sum += std::abs(term.coefficient);
    return sum;
  };
  std::ranges::sort(forms);
  forms.erase(std::unique(forms.begin(), forms.end()), forms.end());
  std::ranges::stable_sort(forms, {}, size);
  return forms;
}

std::optional<Form> fit_form(const ChoiceSpace& space, std::span<const Choice> losing,
                             std::span<const Choice> safe) {
  const Regression regression(space, losing, safe);
  std::vector<std::size_t> axes = space.linear_axes();
  std::erase_if(axes, [&](std::size_t axis) { return !regression.varies(axis); });
  if (axes.size() < 2) return {};
  Form fitted = regression.fit(axes);
  std::size_t errors = regression.errors(fitted);
  for (std::size_t i = axes.size(); i-- > 0 && axes.size() > 1;) {
    std::vector<std::size_t> fewer = axes;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
    Form shorter = regression.fit(fewer);
    if (regression.errors(shorter) > errors) continue;
    errors = regression.errors(shorter);
    fitted = std::move(shorter);
    axes = std::move(fewer);
  }
  for (Form& form : roundings(space, fitted)) {
    if (regression.errors(form) <= errors) return std::move(form);
  }
  return {};
}

}  // namespace forestl::control
