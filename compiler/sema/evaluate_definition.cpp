#include <fmt/format.h>

#include <unordered_set>

#include "compiler/sema/declared.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/evaluator.hpp"
#include "compiler/sema/pi.hpp"
#include "compiler/sema/settings.hpp"
#include "compiler/sema/system.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {

using syntax::Kind;

Value Evaluator::define(const Definition& definition) {
  switch (definition.kind) {
    case Kind::Template: return make_template(definition);
    case Kind::System: return make_system(definition, {});
    case Kind::Policy: return make_policy(definition);
    case Kind::Search: return make_search(definition);
    default:
      if (rehearsing_) sketch(definition);
      return {};
  }
}

/// Evaluates a body with unknown arguments, which shows the faults that every call would have. It
/// enters no other body: each has had its own sketch, and a chain of them would take square time.
Value Evaluator::sketch(const Definition& definition) {
  const Scoped rehearsing(rehearsing_, true);
  const Scoped sketching(sketching_, true);
  Frame frame;
  for (const Parameter& parameter : definition.parameters)
    frame.emplace_back(Unknown{parameter.type});
  return evaluate(*definition.body, frame);
}

Value Evaluator::make_template(const Definition& definition) {
  Template shape{.definition = &definition, .mentions = terms_.mentions_of(sketch(definition))};
  for (const Item& parameter : definition.parameter_items) {
    Argument& domain = shape.domains.emplace_back();
    if (!parameter.domain) continue;
    domain = evaluate_as(parameter.names.front().text, *parameter.domain, {});
    domain.value = converted(domain, domain_of(parameter.type));
    if (parameter.type != kTime) blaming(domain.span, [&] { member_count(domain.value); });
  }
  shape.apply = [this, &definition](Frame arguments) {
    // A search watches for an interrupt itself, so as to give its best so far.
    const Scoped poll(poll_, {});
    const Scoped calls(calls_, std::int64_t{0});
    const Scoped budget(budget_, {});
    const Scoped remembered(remembered_, {});
    const Scoped folded(folded_, MentionId::None);
    return converted(evaluate_as(definition.name, *definition.body, arguments), kFormula);
  };
  return shape;
}

Value Evaluator::make_system(const Definition& definition, std::vector<Argument> arguments) {
  Frame frame = enter(definition, arguments);
  std::vector<SystemLine> lines;
  for (const Item& item : definition.items) {
    if (item.kind == Kind::Subscript) {
      frame.push_back(make_array(item, frame));
      continue;
    }
    const bool is_let = item.kind == Kind::Let || item.kind == Kind::Output;
    SystemLine line{item, is_let ? bind_let(item, frame) : assignments(item, frame)};
    if (item.domain) {
      const Argument domain = evaluate_as(item.names.front().text, *item.domain, frame);
      line.domain = settle_pi(terms_, converted(domain, domain_of(kAny)));
    }
    lines.push_back(std::move(line));
  }
  return System{build_system(terms_, budget_, definition, lines), &definition,
                std::move(arguments)};
}

Value Evaluator::make_policy(const Definition& definition) {
  Policy policy{.name = definition.name};
  Frame frame;
  std::unordered_set<std::string> ruled;
  for (const Item& item : definition.items) {
    if (item.kind == Kind::Let) {
      bind_let(item, frame);
      continue;
    }
    const Span& span = item.value->span;
    for (const Assignment& rule : assignments(item, frame)) {
      if (!ruled.insert(rule.name).second) {
        throw Error(fmt::format("the control `{}` is given twice", rule.name), "", rule.span);
      }
      Distribution choice = blaming(span, [&] { return Distribution::of(terms_, rule.value); });
      if (rule.is_element) budget_.spend(choice.arguments.size());
      policy.rules.push_back({rule.name, rule.span, {std::move(choice), span}});
    }
    const Name& name = item.names.front();
    if (!item.subscript) policy.rules.back().ends_list = policy.rules.back().control != name.text;
  }
  return policy;
}

Value Evaluator::make_search(const Definition& definition) {
  Search search{.name = definition.name};
  Frame frame;
  for (const Item& item : definition.items) {
    const Argument given = evaluate_item(item, frame);
    if (item.kind == Kind::Setting) {
      check_setting(given, terms_);
      search.settings.push_back(given);
      continue;
    }
    blaming(given.span, [&] { member_count(given.value); });
    Search::SignalDomain& domain =
        search.domains.emplace_back(Search::SignalDomain{.values = given});
    for (const Name& name : item.names) domain.signal = terms_.signal(name.text, name.span);
    if (item.domain) domain.feature = evaluate_as("domain", *item.domain, frame);
  }
  return search;
}

}  // namespace forestl::sema
