#include <fmt/format.h>

#include "compiler/sema/declared.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

const ir::Signal& control_of(const Policy::Rule& rule, const Schema& on) {
  std::vector<std::string> controls;
  for (const ir::Signal& signal : on.signals) {
    if (signal.role != ir::Role::Control) continue;
    if (signal.name == rule.control) return signal;
    controls.push_back(signal.name);
  }
  throw Error(fmt::format("`{}` is not a control of {}", rule.control, on.owner),
              suggest(rule.control, controls, "its controls are"), rule.name_span);
}

}  // namespace

ir::Policy Policy::meet(Terms& terms, const Schema& on) const {
  ir::Policy policy{.name = name};
  for (const Rule& rule : rules) {
    blaming(rule.span, [&] {
      const ir::Signal& control = control_of(rule, on);
      policy.rules.push_back({rule.control, rule.choice.meet(terms, on), rule.span});
      terms.check_fits(policy.rules.back().choice, control, on);
    });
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
