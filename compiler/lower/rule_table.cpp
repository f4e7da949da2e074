#include "compiler/lower/rule_table.hpp"

#include <algorithm>
#include <functional>

#include "compiler/lower/members.hpp"

// The table is two streams that advance together. `counts` starts with the number of rules. A rule
// is the number of its further forms, its first form, those, and its entries. A form or the entries
// are a list: its length and then its indices in `counts`, a number for each and one more, the
// threshold, in `numbers`. All lanes read the same table, so its loops never diverge.
namespace forestl::lower {
namespace {

constexpr std::size_t kMostUnrolled = 8;

class TableLowering {
 public:
  TableLowering(Builder& code, std::span<const ir::Signal> controls,
                std::span<const ControlGroup> groups, const TableInputs& inputs)
      : code_(code),
        controls_(controls),
        inputs_(inputs),
        combinations_(groups.back().first + groups.back().combinations),
        features_(code.scratch("features", Type::Real, std::ssize(inputs.features) + 1)),
        open_(code.scratch("open", Type::Real, static_cast<std::int64_t>(combinations_))),
        next_count_(code.variable("next_count", 0)),
        next_number_(code.variable("next_number", 0)) {}

  /// Leaves 1 in `open_` for each combination that no rule forbids, and 0 for the others.
  void apply_rules() {
    for (std::size_t i = 0; i < inputs_.features.size(); ++i) {
      code_.store(Type::Real, features_, i, inputs_.features[i]);
    }
    each(combinations_, [&](Value i) { code_.store(Type::Real, open_, i, 1.0); });
    code_.for_range(0, count(), [&](Value /*rule*/) {
      const Value further = count();
      const Value first = form();
      const Value threshold = number();
      const Variable holds = code_.variable("holds", true);
      code_.for_range(0, further, [&](Value /*form*/) {
        const Value sum = form();
        holds.set((sum > number()) & holds.get());
      });
      code_.for_range(0, count(), [&](Value /*entry*/) {
        const Value i = count();
        const Value is_above = first + number() > threshold;
        const Value before = code_.load(Type::Real, open_, i);
        code_.store(Type::Real, open_, i, select(is_above & holds.get(), 0.0, before));
      });
      number();
    });
  }

  Value count_open(const ControlGroup& group) {
    const Variable total = code_.variable("allowed", 0.0);
    each(group.combinations, [&](Value i) {
      const Value is_open = open(group, i);
      total.set(total.get() + is_open);
    });
    return total.get();
  }

  /// Closes the combinations that change more proposals than another. Gives how many are left.
  Value keep_proposals(const ControlGroup& group, Value allowed) {
    const auto is_proposed = [&](std::size_t i) { return inputs_.proposal[i].has_value(); };
    if (std::ranges::none_of(group.controls, is_proposed)) return allowed;
    const auto changes = [&](Value combination) {
      const std::vector<Value> values = members_of(group, combination);
      Value sum = code_.constant(0);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const std::optional<Value>& proposed = inputs_.proposal[group.controls[i]];
        if (proposed) sum = sum + to_int(values[i] != *proposed);
      }
      return sum;
    };
    const Variable least = code_.variable("least", group.controls.size());
    each(group.combinations, [&](Value i) {
      const Value cost = changes(i);
      const Value is_open = open(group, i) > 0.0;
      const Value before = least.get();
      least.set(select(is_open, min(before, cost), before));
    });
    each(group.combinations, [&](Value i) {
      const Value cost = changes(i);
      const Value is_best = cost == least.get();
      code_.store(Type::Real, open_, i + group.first, select(is_best, open(group, i), 0.0));
    });
    return count_open(group);
  }

  std::vector<Value> pick(const ControlGroup& group, Value ties) {
    Value fraction = inputs_.fractions[group.controls.back()];
    for (std::size_t i = group.controls.size() - 1; i-- > 0;) {
      const auto values = static_cast<double>(controls_[group.controls[i]].members.size());
      const Value digit = to_real(to_int(inputs_.fractions[group.controls[i]] * values));
      fraction = (digit + fraction) / values;
    }
    const Value wish = to_int(fraction * static_cast<double>(group.combinations));
    const Value point = fraction * ties;
    const Variable seen = code_.variable("seen", 0.0);
    const Variable index = code_.variable("index", 0);
    each(group.combinations - 1, [&](Value i) {
      const Value is_open = open(group, i);
      const Value end = seen.get() + is_open;
      seen.set(end);
      const Value is_passed = to_int(point >= end);
      index.set(index.get() + is_passed);
    });
    Value takes_wish = ties == 0.0;
    // Of two, the wish is what the fraction picks anyway.
    if (group.combinations > 2)
      takes_wish = ((open(group, wish) > 0.0) & inputs_.insists) | takes_wish;
    return members_of(group, select(takes_wish, wish, index.get()));
  }

 private:
  void each(std::size_t count, const std::function<void(Value)>& body) {
    if (count > kMostUnrolled) return code_.for_range(0, count, body);
    for (std::size_t i = 0; i < count; ++i) body(code_.constant(i));
  }

  Value take(const Variable& next, Type type, Value stream) {
    const Value at = next.get();
    next.set(at + 1);
    return code_.load(type, stream, at);
  }
  Value count() { return take(next_count_, Type::Int, inputs_.counts); }
  Value number() { return take(next_number_, Type::Real, inputs_.numbers); }

  Value form() {
    const Variable sum = code_.variable("sum", 0.0);
    code_.for_range(0, count(), [&](Value /*term*/) {
      const Value feature = code_.load(Type::Real, features_, count());
      const Value term = number() * feature;
      sum.set(sum.get() + term);
    });
    return sum.get();
  }

  Value open(const ControlGroup& group, Value combination) {
    return code_.load(Type::Real, open_, combination + group.first);
  }

  std::vector<Value> members_of(const ControlGroup& group, Value combination) {
    std::vector<Value> values(group.controls.size());
    for (std::size_t i = values.size(); i-- > 0;) {
      const std::vector<double>& members = controls_[group.controls[i]].members;
      values[i] = member_at(code_, members, i == 0 ? combination : combination % members.size());
      if (i > 0) combination = combination / members.size();
    }
    return values;
  }

  Builder& code_;
  std::span<const ir::Signal> controls_;
  const TableInputs& inputs_;
  std::size_t combinations_;
  Value features_;
  Value open_;
  Variable next_count_;
  Variable next_number_;
};

}  // namespace

void RuleTable::add(std::span<const Form> forms, std::span<const Entry> entries) {
  FORESTL_ASSERT(!forms.empty());
  ++counts_.front();
  counts_.push_back(std::ssize(forms) - 1);
  for (const Form& form : forms) add(form.terms, form.threshold);
  add({entries.begin(), entries.end()}, 0);
}

void RuleTable::add(const std::vector<Entry>& pairs, double last) {
  counts_.push_back(std::ssize(pairs));
  for (const auto& [index, number] : pairs) {
    counts_.push_back(static_cast<std::int64_t>(index));
    numbers_.push_back(number);
  }
  numbers_.push_back(last);
}

TableDecision decide_by_table(Builder& code, std::span<const ir::Signal> controls,
                              std::span<const ControlGroup> groups, const TableInputs& inputs) {
  FORESTL_ASSERT(!groups.empty());
  TableLowering table(code, controls, groups, inputs);
  table.apply_rules();
  TableDecision decision{std::vector<Value>(controls.size()), code.constant(0.0),
                         code.constant(-1)};
  for (std::size_t number = 0; number < groups.size(); ++number) {
    const ControlGroup& group = groups[number];
    const Value allowed = table.count_open(group);
    const double weight = 1 / static_cast<double>(group.combinations * groups.size());
    decision.freedom = decision.freedom + allowed * weight;
    decision.dead_end = select(allowed == 0.0, number, decision.dead_end);
    const std::vector<Value> values = table.pick(group, table.keep_proposals(group, allowed));
    for (std::size_t i = 0; i < values.size(); ++i)
      decision.controls[group.controls[i]] = values[i];
  }
  return decision;
}

}  // namespace forestl::lower
