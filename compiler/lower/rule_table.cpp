#include "compiler/lower/rule_table.hpp"

#include <algorithm>
#include <functional>
#include <tuple>

#include "compiler/lower/members.hpp"

// The table is two streams that advance together. `counts` starts with the number of rules. A rule
// is the number of its further forms, its first form, those, its entries and its bounds. Each of
// these is a list, with its length and indices in `counts` and its reals in `numbers`, where a form
// also has its threshold. All lanes read the same table, so its loops never diverge.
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
        groups_(groups),
        features_(code.scratch("features", Type::Real, std::ssize(inputs.features) + 1)),
        open_(code.scratch("open", Type::Real,
                           static_cast<std::int64_t>(groups.back().first + groups.back().slots()))),
        next_count_(code.variable("next_count", 0)),
        next_number_(code.variable("next_number", 0)) {}

  /// Fills the slots in `open_`. That of a combination is 1 unless a rule forbids it, and then 0.
  void apply_rules() {
    for (std::size_t i = 0; i < inputs_.features.size(); ++i) {
      code_.store(Type::Real, features_, i, inputs_.features[i]);
    }
    for (const ControlGroup& group : groups_) {
      if (group.is_interval) {
        code_.store(Type::Real, open_, group.first, static_cast<double>(group.combinations - 1));
        code_.store(Type::Real, open_, group.first + 1, 0.0);
      } else {
        each(group.combinations,
             [&](Value i) { code_.store(Type::Real, open_, i + group.first, 1.0); });
      }
    }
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
      code_.for_range(0, count(), [&](Value /*bound*/) {
        const Value i = count();
        const Value moving = (threshold - first) * number();
        const Value bound = moving + number();
        const Value before = code_.load(Type::Real, open_, i);
        code_.store(Type::Real, open_, i, select((bound < before) & holds.get(), bound, before));
      });
    });
  }

  /// Gives how many values are allowed, and the one that is picked.
  std::pair<Value, Value> pick_in_interval(const ControlGroup& group) {
    const auto values = static_cast<double>(group.combinations);
    const auto whole = [&](std::size_t slot) {
      const Value above_zero = max(open(group, code_.constant(slot)) + values, 0.0);
      return to_real(to_int(above_zero)) - values;
    };
    const Value highest = whole(0);
    const Value lowest = -whole(1);
    const Value allowed = max(highest - lowest + 1.0, 0.0);
    const Value fraction = inputs_.fractions[group.controls.front()];
    const Value wish = to_real(to_int(fraction * values));
    Value takes_wish = (wish >= lowest) & inputs_.insists;
    takes_wish = (wish <= highest) & takes_wish;
    takes_wish = (allowed == 0.0) | takes_wish;
    const Value index = select(takes_wish, wish, to_real(to_int(fraction * allowed)) + lowest);
    return {allowed, members_of(group, to_int(index)).front()};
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
  std::span<const ControlGroup> groups_;
  Value features_;
  Value open_;
  Variable next_count_;
  Variable next_number_;
};

}  // namespace

void RuleTable::add(std::span<const Form> forms, std::span<const Entry> entries,
                    std::optional<Bound> bound) {
  FORESTL_ASSERT(!forms.empty());
  ++counts_.front();
  counts_.push_back(std::ssize(forms) - 1);
  for (const Form& form : forms) {
    add(form.terms);
    numbers_.push_back(form.threshold);
  }
  add(entries);
  counts_.push_back(bound ? 1 : 0);
  if (!bound) return;
  counts_.push_back(static_cast<std::int64_t>(bound->slot));
  numbers_.insert(numbers_.end(), {bound->gain, bound->offset});
}

void RuleTable::add(std::span<const Entry> pairs) {
  counts_.push_back(std::ssize(pairs));
  for (const auto& [index, number] : pairs) {
    counts_.push_back(static_cast<std::int64_t>(index));
    numbers_.push_back(number);
  }
}

TableDecision decide_by_table(Builder& code, std::span<const ir::Signal> controls,
                              std::span<const ControlGroup> groups, const TableInputs& inputs) {
  FORESTL_ASSERT(!groups.empty());
  TableLowering table(code, controls, groups, inputs);
  table.apply_rules();
  TableDecision decision{std::vector<Value>(controls.size()), code.constant(0.0),
                         code.constant(-1)};
  const std::size_t blocks = count_blocks(groups);
  std::vector<Value> shares(blocks, code.constant(1 / static_cast<double>(blocks)));
  for (std::size_t number = 0; number < groups.size(); ++number) {
    const ControlGroup& group = groups[number];
    Value allowed;
    std::vector<Value> values(1);
    if (group.is_interval) {
      std::tie(allowed, values[0]) = table.pick_in_interval(group);
    } else {
      allowed = table.count_open(group);
      values = table.pick(group, table.keep_proposals(group, allowed));
    }
    Value& share = shares[number * blocks / groups.size()];
    share = share * (allowed * (1 / static_cast<double>(group.combinations)));
    decision.dead_end = select(allowed == 0.0, number, decision.dead_end);
    for (std::size_t i = 0; i < values.size(); ++i)
      decision.controls[group.controls[i]] = values[i];
  }
  for (const Value& share : shares) decision.freedom = decision.freedom + share;
  return decision;
}

}  // namespace forestl::lower
