#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/control/shield/game/choice_space.hpp"

namespace forestl::control {

/// Sums and differences of two axes, and where there are few axes also those with one doubled.
std::vector<Form> simple_forms(const ChoiceSpace& space);

/// Forms with whole coefficients that come ever closer to the direction of `form`, the smallest
/// first. Each has several terms.
std::vector<Form> roundings(const ChoiceSpace& space, const Form& form);

/// A form with few and small coefficients that is higher at the `losing` choices than at the `safe`
/// ones, as far as a logistic regression finds one.
std::optional<Form> fit_form(const ChoiceSpace& space, std::span<const Choice> losing,
                             std::span<const Choice> safe);

}  // namespace forestl::control
