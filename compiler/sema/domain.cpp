#include "compiler/sema/domain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>
#include <unordered_set>

#include "compiler/sema/show.hpp"
#include "compiler/sema/windows.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

Error too_large() {
  return Error(fmt::format("this domain is past the limit of {} values", limits::kDomainSize),
               "narrow it, or give it a larger step with `by`");
}

/// What tells two members apart.
std::string identity(const Value& value) {
  const Type type = value.type();
  if (const auto* term = value.get<Term>()) return fmt::format("%{}", static_cast<int>(term->node));
  if (is_number(type) && std::isnan(value.number())) throw Error("a domain cannot hold NaN");
  if (is_number(type)) return show_constant(value.number() + 0.0);
  if (value.get<Unknown>() != nullptr) throw Undecided();
  if (type == kBool || type == kText || type == kDuration) return show_constant(value);
  throw Error(fmt::format("a set cannot hold {}", describe(type)),
              "its members are numbers, texts, bools, times or signals");
}

/// So that the fourth value of `0..1 by 0.1` is 0.3, and not 0.30000000000000004.
double tidied(double value, double scale) {
  constexpr int kDigits = 14;
  const int decimals = kDigits - static_cast<int>(std::ceil(std::log10(scale)));
  const std::string text = fmt::format("{:.{}f}", value, std::max(decimals, 0));
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value + 0.0;
}

double step_of(const std::vector<Value>& parts) {
  return parts.size() > 2 ? parts[2].number() : 1;
}

std::size_t range_size(const std::vector<Value>& parts) {
  if (std::ranges::any_of(parts, [](const Value& part) { return part.type() == kDuration; })) {
    throw Error("a range of durations can only be a domain of times");
  }
  const double last = std::floor((parts[1].number() - parts[0].number()) / step_of(parts) + 1e-9);
  if (!(last < limits::kDomainSize)) throw too_large();
  return static_cast<std::size_t>(last) + 1;
}

std::vector<Value> count_out(const std::vector<Value>& parts) {
  const std::size_t size = range_size(parts);
  const double low = parts[0].number();
  const double high = parts[1].number();
  const double step = step_of(parts);
  const bool whole = low == std::floor(low) && step == std::floor(step);
  const double scale = std::max({std::abs(low), std::abs(high), step});
  std::vector<Value> values{make_number(low, whole)};
  values.reserve(size);
  for (std::size_t i = 1; i < size; ++i) {
    const double value = low + static_cast<double>(i) * step;
    values.push_back(make_number(whole ? value : tidied(value, scale), whole));
  }
  return values;
}

}  // namespace

Domain make_set(std::vector<Value> elements) {
  if (elements.empty()) throw Error("this domain is empty", "it needs at least one value");
  std::vector<Value> distinct;
  std::unordered_set<std::string> seen;
  const Type first = elements.front().type();
  for (Value& element : elements) {
    const bool is_new = seen.insert(identity(element)).second;
    const Type type = element.type();
    if (type != first && !(accepts(kTime, type) && accepts(kTime, first))) {
      throw Error(fmt::format("this set mixes {} and {}", describe(first), describe(type)));
    }
    if (is_new) distinct.push_back(std::move(element));
  }
  if (std::ssize(distinct) > limits::kDomainSize) throw too_large();
  return {List(std::move(distinct))};
}

Domain make_range(std::vector<Value> parts) {
  std::vector<double> amounts;
  for (const Value& part : parts) {
    if (!accepts(kTime, part.type())) throw wrong_type("a part of a range", kReal, part.type());
    amounts.push_back(amount(part));
  }
  const bool comparable = (parts[0].type() == kDuration) == (parts[1].type() == kDuration);
  if (comparable && !(amounts[0] <= amounts[1])) {
    throw Error(
        fmt::format("the domain {}..{} is empty", show_constant(parts[0]), show_constant(parts[1])),
        "the lower end comes first");
  }
  if (parts.size() > 2 && !(amounts[2] > 0)) throw Error("the step of a range must be above 0");
  return {List(std::move(parts)), true};
}

std::vector<Value> members(const Value& domain) {
  if (const auto* list = domain.get<List>()) return make_set(list->items()).parts.items();
  const auto& [parts, is_range] = domain.as<Domain>();
  return is_range ? count_out(parts.items()) : parts.items();
}

std::size_t member_count(const Value& domain) {
  const auto* range = domain.get<Domain>();
  return range != nullptr && range->is_range ? range_size(range->parts.items())
                                             : members(domain).size();
}

std::vector<std::int64_t> members_in_steps(const Value& domain, const Schema& schema) {
  const auto* range = domain.get<Domain>();
  const bool is_range = range != nullptr && range->is_range;
  std::vector<Value> times = is_range ? range->parts.items() : members(domain);
  for (Value& time : times) {
    if (time.type() == kDuration) time = to_steps(time, schema);
  }
  const Value in_steps = is_range ? make_range(std::move(times)) : Domain{List(std::move(times))};
  if (member_count(in_steps) > limits::kTimes) {
    throw Error(fmt::format("this domain is past the limit of {} times", limits::kTimes),
                "long windows need few values, such as {1, 10, 100, 1000}");
  }
  std::set<std::int64_t> steps;
  for (const Value& time : members(in_steps)) steps.insert(time.integer());
  if (*steps.begin() < 0) throw Error("a time cannot be negative");
  return {steps.begin(), steps.end()};
}

}  // namespace forestl::sema
