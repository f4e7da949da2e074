#include "runtime/control/shield/moves.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/control/shield/grow.hpp"

namespace forestl::control {
namespace {

template <class T>
std::vector<T> without(std::vector<T> all, std::size_t i) {
  all.erase(all.begin() + static_cast<std::ptrdiff_t>(i));
  return all;
}

Inequality negated(Inequality condition) {
  for (Inequality::Term& term : condition.terms) term.coefficient = -term.coefficient;
  return {condition.terms, -condition.threshold, !condition.is_strict};
}

class Mover {
 public:
  Mover(const Layout& layout, const Shield& shield, const Survey& survey, Random& random)
      : layout_(layout), shield_(shield), survey_(survey), random_(random) {}

  void grow() {
    if (survey_.failures.empty()) return;
    const Failure& failure = random_.among(survey_.failures);
    RuleMaker maker(layout_, failure.family, survey_.samples[failure.family], random_);
    std::optional<Rule> rule = maker.grow(failure);
    if (!rule) return;
    if (!shield_.empty() && random_.chance(0.05)) {
      const Rule& old = random_.among(shield_);
      if (const auto image = maker_for(old).mirrored(old)) offer(shield_, {*image});
    } else if (const auto image = maker.mirrored(*rule); image && random_.chance(0.35)) {
      offer(shield_, {*rule, *image});
    } else if (rule->conditions.size() == 1 && rule->slope == 0 && random_.chance(0.3)) {
      offer(yielding_to(*rule), {*rule});
    } else {
      offer(shield_, {*rule});
    }
  }

  /// At the dead end of a failure, makes one of the rules that close it give way.
  void open_dead_end() {
    const Failure& failure = random_.among(survey_.failures);
    if (!failure.is_dead_end) return;
    const std::size_t number = random_.below(shield_.size());
    Rule rule = shield_[number];
    if (layout_.family_of(rule) != failure.family || !applies(rule, failure.points.back())) return;
    const std::size_t count = rule.conditions.size();
    maker_for(rule).add_condition(rule, failure.points.back(), random_.chance(0.8) ? 1 : 2);
    if (rule.conditions.size() == count) return;
    rule.conditions.back() = negated(rule.conditions.back());
    offer(without(shield_, number), {rule});
  }

  void narrow(std::size_t number) {
    if (!survey_.failures.empty() && random_.chance(0.6)) return open_dead_end();
    Rule rule = shield_[number];
    const std::size_t i = random_.below(rule.conditions.size() + 1);
    ControlRange& range = rule.ranges.front();
    if (rule.slope == 0 && maker_for(rule).is_ordered(range.control) && random_.chance(0.15)) {
      const std::size_t values = layout_.controls()[range.control].members.size();
      (range.first == 0 ? range.last : range.first) = random_.below(values);
      if (range.first > range.last || range.last - range.first + 1 == values) return;
    } else if (i < rule.conditions.size() && random_.chance(0.1)) {
      rule.conditions[i].is_strict = !rule.conditions[i].is_strict;
    } else {
      restrict(rule);
      // A rule that applies in fewer places may have to apply sooner there.
      if (i + 1 < rule.conditions.size() && random_.chance(0.3))
        shift(rule, i, -random_.log_uniform(0.05, 1));
    }
    offer(without(shield_, number), {rule});
  }

  void split(std::size_t number) {
    std::vector<Rule> copies(2, shield_[number]);
    if (copies[0].conditions.empty()) return;
    const std::size_t i = random_.below(copies[0].conditions.size());
    if (!is_tunable(layout_, copies[0], i)) return;
    if (splits_by_condition_ || !is_sum(copies[0], i)) {
      shift(copies[0], i, random_.log_uniform(0.05, 2));
      restrict(copies[1]);
      if (random_.chance(0.3)) shift(copies[1], i, -random_.log_uniform(0.05, 1));
    } else {
      const Form tilt =
          some_tilt(copies[0], i, copies[0].conditions[i].terms.size() == 1 ? 1 : random_.below(2));
      const double size = boldness_ * random_.uniform(0.7, 1.4);
      const double slack = size * random_.uniform(0, 1.5);
      for (std::size_t copy = 0; copy < 2; ++copy) {
        turn(copies[copy], i, tilt, copy == 0 ? size : -size);
        shift(copies[copy], i, slack);
      }
    }
    offer(without(shield_, number), copies);
  }

  /// Keeps the rules that forbid what rule `number` does, and mirrors them for the other side.
  void symmetrise(std::size_t number) {
    const Rule& model = shield_[number];
    const std::optional<Rule> opposite = maker_for(model).mirrored(model);
    const auto is_like = [](const Rule& rule, const Rule& other) {
      return rule.ranges == other.ranges && (rule.slope > 0) == (other.slope > 0);
    };
    if (!opposite || is_like(model, *opposite)) return;
    Shield kept;
    std::vector<Rule> images;
    for (const Rule& rule : shield_) {
      if (!is_like(rule, *opposite)) kept.push_back(rule);
      if (const auto image = maker_for(rule).mirrored(rule); image && is_like(rule, model))
        images.push_back(*image);
    }
    // The mean of the sample is not quite the centre of the plant.
    const double slack = 0.2 * random_.normal();
    for (Rule& image : images) shift(image, 0, slack + 0.1 * random_.normal());
    offer(kept, images);
  }

  void widen(std::size_t number) {
    Rule rule = shield_[number];
    if (rule.conditions.empty()) return;
    const std::size_t i = random_.below(rule.conditions.size());
    if (!is_sum(rule, i)) return;
    const double size = boldness_ * random_.log_uniform(0.3, 1.4);
    const std::size_t terms = random_.chance(0.6) ? 1 : 2 + random_.below(3);
    turn(rule, i, some_tilt(rule, i, terms), size);
    shift(rule, i, size * random_.normal());
    const auto image = maker_for(rule).mirrored(rule);
    const std::size_t other = random_.below(shield_.size());
    if (image && other != number && image->ranges == shield_[other].ranges && random_.chance(0.5)) {
      return offer(without(without(shield_, std::max(number, other)), std::min(number, other)),
                   {rule, *image});
    }
    offer(without(shield_, number), {rule});
  }

  void prune(std::size_t number) {
    const Rule& rule = shield_[number];
    const Shield others = without(shield_, number);
    offer(others, {});
    for (std::size_t i = 1; i < rule.ranges.size(); ++i) {
      offer(others, {{without(rule.ranges, i), rule.conditions, rule.slope}});
    }
    for (std::size_t i = 0; i < rule.conditions.size(); ++i) {
      if (i > 0 || rule.slope == 0)
        offer(others, {{rule.ranges, without(rule.conditions, i), rule.slope}});
      const std::vector<Inequality::Term>& terms = rule.conditions[i].terms;
      for (std::size_t term = 0; terms.size() > 1 && term < terms.size(); ++term) {
        Rule shorter = rule;
        reshape(shorter, i, without(sample_for(rule).form(rule, i), term));
        offer(others, {shorter});
      }
    }
  }

  std::vector<Variant> variants;

 private:
  const Sample& sample_for(const Rule& rule) const {
    return survey_.samples[layout_.family_of(rule)];
  }

  RuleMaker maker_for(const Rule& rule) const {
    return {layout_, layout_.family_of(rule), sample_for(rule), random_};
  }

  bool is_sum(const Rule& rule, std::size_t i) const {
    return is_tunable(layout_, rule, i) &&
           may_be_summed(layout_.features()[rule.conditions[i].terms.front().feature]);
  }

  void offer(Shield shield, const std::vector<Rule>& rules) {
    shield.insert(shield.end(), rules.begin(), rules.end());
    if (shield != shield_ && layout_.allows(shield))
      variants.push_back({std::move(shield), rules.size()});
  }

  bool applies(const Rule& rule, const Point& point) const {
    for (std::size_t i = 0; i < rule.conditions.size(); ++i) {
      if (!sample_for(rule).holds(rule, i, point)) return false;
    }
    return true;
  }

  /// The shield, but one rule against other choices does not apply where `rule` does. Together they
  /// might leave no choice.
  Shield yielding_to(const Rule& rule) {
    Shield shield = shield_;
    if (shield.empty()) return shield;
    Rule& other = random_.among(shield);
    if (other.ranges != rule.ranges && layout_.family_of(other) == layout_.family_of(rule)) {
      other.conditions.push_back(negated(rule.conditions.front()));
    }
    return shield;
  }

  /// Keeps `rule` for one of the points at which it applies, and for those like it.
  void restrict(Rule& rule) {
    const Sample& sample = sample_for(rule);
    const Point* point = &random_.among(sample.points());

    for (int i = 0; i < 200 && !applies(rule, *point); ++i) point = &random_.among(sample.points());
    RuleMaker maker = maker_for(rule);
    const std::size_t ranges = rule.ranges.size();
    if (random_.chance(0.3)) maker.add_range(rule, *point);
    if (rule.ranges.size() == ranges)
      maker.add_condition(rule, *point, random_.chance(0.75) ? 1 : 2);
  }

  /// By deviations; upwards, it forbids less.
  void shift(Rule& rule, std::size_t i, double amount) const {
    if (!is_tunable(layout_, rule, i)) return;
    const double deviation = sample_for(rule).deviation(sample_for(rule).form(rule, i));
    set_threshold(layout_, rule, i, rule.conditions[i].threshold + amount * deviation);
  }

  /// A form of deviation 1 over the columns of condition `i`, and then `further` others.
  Form some_tilt(const Rule& rule, std::size_t i, std::size_t further) {
    const Sample& sample = sample_for(rule);
    Form tilt = sample.form(rule, i);
    for (const std::size_t column : maker_for(rule).further_features(tilt, further))
      tilt.push_back({column});
    for (Inequality::Term& term : tilt) term.coefficient = random_.normal();
    tilt = sample.whitened(tilt);
    const double deviation = sample.deviation(tilt);
    for (Inequality::Term& term : tilt) term.coefficient /= deviation;
    return tilt;
  }

  void turn(Rule& rule, std::size_t i, Form tilt, double size) const {
    const Form form = sample_for(rule).form(rule, i);
    const double scale = size * sample_for(rule).deviation(form);
    for (std::size_t term = 0; term < tilt.size(); ++term) {
      tilt[term].coefficient =
          scale * tilt[term].coefficient + (term < form.size() ? form[term].coefficient : 0);
    }
    reshape(rule, i, std::move(tilt));
  }

  /// Gives condition `i` another form, which cuts where the old one mattered.
  void reshape(Rule& rule, std::size_t i, Form form) const {
    const Sample& sample = sample_for(rule);
    const Point anchor = sample.anchor(rule, i);
    const double beyond = rule.conditions[i].threshold - value_at(sample.form(rule, i), anchor);
    const double scale = form.size() == 1 ? std::abs(form[0].coefficient) : 1;
    rule.conditions[i].threshold = (value_at(form, anchor) + beyond) / scale;
    for (Inequality::Term& term : form) term.coefficient /= scale;
    sample.set_form(rule, i, std::move(form));
    Inequality& condition = rule.conditions[i];
    if (!is_tunable(layout_, rule, i))
      condition = {condition.terms, condition.terms[0].coefficient > 0 ? 1.0 : 0.0};
  }

  const Layout& layout_;
  const Shield& shield_;
  const Survey& survey_;
  Random& random_;
  /// Of the tilts of all variants. In a race of all sizes, the one that changes least would win.
  double boldness_ = random_.log_uniform(0.15, 1.2);
  bool splits_by_condition_ = random_.chance(0.3);
};

}  // namespace

std::vector<Variant> variants_of(const Layout& layout, const Shield& shield, const Survey& survey,
                                 Move move, std::size_t count, Random& random) {
  Mover mover(layout, shield, survey, random);
  if (move != Move::Grow && shield.empty()) return {};
  // Else the rule whose variants change least would win.
  const std::size_t focus = random.below(std::max<std::size_t>(shield.size(), 1));
  const std::size_t tries = move == Move::Prune ? shield.size() : 3 * count;
  for (std::size_t i = 0; i < tries && (move == Move::Prune || mover.variants.size() < count);
       ++i) {
    switch (move) {
      case Move::Grow: mover.grow(); break;
      case Move::Narrow: mover.narrow(random.below(shield.size())); break;
      case Move::Split: mover.split(focus); break;
      case Move::Widen: mover.widen(random.below(shield.size())); break;
      case Move::Mirror: mover.symmetrise(focus); break;
      case Move::Prune: mover.prune(i); break;
    }
  }
  return std::move(mover.variants);
}

}  // namespace forestl::control
