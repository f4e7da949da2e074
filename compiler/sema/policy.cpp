#include <fmt/format.h>

#include <unordered_set>

#include "compiler/ir/array.hpp"
#include "compiler/sema/declared.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

const ir::Signal& control_of(const Policy::Rule& rule, std::span<const ir::Signal> controls,
                             const std::string& owner) {
  const ir::Signal* control = ir::find_signal(controls, rule.control);
  if (control == nullptr) {
    const std::string hint = ir::elements_hint(rule.control, controls);
    throw Error(fmt::format("`{}` is not a control of {}", rule.control, owner),
                hint.empty() ? suggest(rule.control, names_of(controls), "its controls are") : hint,
                rule.name_span);
  }
  if (!rule.ends_list) return *control;
  const auto [array, index] = ir::as_element(rule.control).value();
  const std::string beyond = ir::element_name(array, index + 1);
  if (ir::find_signal(controls, beyond) == nullptr) return *control;
  throw Error(fmt::format("this list has no element for `{}`", beyond),
              ir::elements_hint(beyond, controls), rule.choice.span);
}

/// One value serves all the elements of an array.
std::vector<const ir::Signal*> controls_of(const Policy::Rule& rule,
                                           std::span<const ir::Signal> controls,
                                           const std::string& owner) {
  std::vector<const ir::Signal*> elements;
  const std::string start = rule.control + "[";
  for (const ir::Signal& control : controls) {
    if (control.is_element && control.name.starts_with(start)) elements.push_back(&control);
  }
  if (elements.empty()) return {&control_of(rule, controls, owner)};
  return elements;
}

}  // namespace

ir::Policy Policy::meet(Terms& terms, const Schema& on) const {
  std::vector<ir::Signal> controls = on.signals;
  std::erase_if(controls, [](const ir::Signal& one) { return one.role != ir::Role::Control; });
  std::vector<const ir::Signal*> ruled;
  std::vector<Draw> draws;
  std::unordered_set<const ir::Signal*> seen;
  for (const Rule& rule : rules) {
    for (const ir::Signal* control :
         blaming(rule.choice.span, [&] { return controls_of(rule, controls, on.owner); })) {
      if (!seen.insert(control).second) {
        throw Error(fmt::format("the control `{}` is given twice", control->name), "",
                    rule.name_span);
      }
      ruled.push_back(control);
      draws.push_back(rule.choice);
    }
  }
  ir::Policy policy{.name = name};
  for (ir::Distribution& choice : meet_draws(terms, draws, on)) {
    const std::size_t i = policy.rules.size();
    blaming(draws[i].span, [&] { terms.check_fits(choice, *ruled[i], on); });
    policy.rules.push_back({ruled[i]->name, std::move(choice), draws[i].span});
  }
  return policy;
}

const ObjectType& Policy::type() {
  static const ObjectType type =
      Describe<Policy>("policy").field("name", &Policy::name).text([](const Policy& policy, auto&) {
        return "policy " + policy.name;
      });
  return type;
}

}  // namespace forestl::sema
