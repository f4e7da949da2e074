#include "compiler/ir/elimination.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <string>
#include <utility>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::ir {
namespace {

/// The messages of a step are on the stack, at up to 40 bytes a row.
constexpr std::int64_t kMostRows = 2 * limits::kControlCombinations;

/// Which controls share a factor or a message, as elimination goes on.
class Links {
 public:
  Links(const Controller& controller, std::span<const Factor> factors)
      : neighbours_(controller.controls.size()) {
    for (const Signal& control : controller.controls) {
      // In fixed point, so that equal tables have equal sizes whatever came before.
      bits_.push_back(std::llround(1024 * std::log2(static_cast<double>(control.members.size()))));
    }
    table_bits_ = bits_;
    for (std::size_t i = 0; i < bits_.size(); ++i) by_size_.insert(rank(i));
    for (const Factor& factor : factors) link(factor.controls);
  }

  /// The control with the smallest table; of those, the last.
  std::size_t cheapest() const { return by_size_.rbegin()->second; }
  std::vector<std::size_t> neighbours(std::size_t control) const {
    return {neighbours_[control].begin(), neighbours_[control].end()};
  }

  void eliminate(std::size_t control) {
    by_size_.erase(rank(control));
    for (const std::size_t other : neighbours_[control]) {
      neighbours_[other].erase(control);
      grow(other, -bits_[control]);
    }
    link(neighbours(control));
  }

 private:
  std::pair<std::int64_t, std::size_t> rank(std::size_t control) const {
    return {-table_bits_[control], control};
  }

  void grow(std::size_t control, std::int64_t bits) {
    by_size_.erase(rank(control));
    table_bits_[control] += bits;
    by_size_.insert(rank(control));
  }

  void link(std::span<const std::size_t> controls) {
    for (const std::size_t a : controls) {
      for (const std::size_t b : controls) {
        if (a != b && neighbours_[a].insert(b).second) grow(a, bits_[b]);
      }
    }
  }

  std::vector<std::set<std::size_t>> neighbours_;
  std::vector<std::int64_t> bits_;
  std::vector<std::int64_t> table_bits_;
  std::set<std::pair<std::int64_t, std::size_t>> by_size_;
};

/// The buckets of one order, up to the first that is too large.
struct Order {
  std::vector<Bucket> buckets;
  std::int64_t entries = 0;
  std::int64_t rows = 0;
  bool fits = true;
};

Order try_order(const Controller& controller, Links links, bool is_greedy) {
  // Rows this few are no burden, however many tables have them.
  constexpr std::int64_t kFewRows = 8;
  Order order;
  for (std::size_t left = controller.controls.size(); left-- > 0;) {
    Bucket& bucket = order.buckets.emplace_back();
    bucket.control = is_greedy ? links.cheapest() : left;
    bucket.neighbours = links.neighbours(bucket.control);
    bucket.rows = controller.combinations_of(bucket.neighbours);
    bucket.entries = bucket.rows * std::ssize(controller.controls[bucket.control].members);
    order.entries += bucket.entries;
    order.rows += bucket.rows > kFewRows ? bucket.rows : 0;
    order.fits = bucket.entries <= limits::kControlCombinations && order.rows <= kMostRows;
    if (!order.fits) break;
    links.eliminate(bucket.control);
  }
  return order;
}

std::string some_of(const std::set<std::size_t>& items, std::size_t most,
                    const std::function<std::string(std::size_t)>& name) {
  constexpr std::size_t kLongest = 120;
  std::string text;
  std::size_t listed = 0;
  for (const std::size_t item : items) {
    if (listed++ == most) return fmt::format("{} and {} more", text, items.size() - most);
    std::string shown = name(item);
    const std::size_t space = shown.rfind(' ', kLongest);
    if (shown.size() > kLongest && space != std::string::npos)
      shown.replace(space, shown.size(), " ...");
    text += fmt::format("{}`{}`", text.empty() ? "" : ", ", shown);
  }
  return text;
}

Error too_linked(const Graph& graph, const Controller& controller, std::span<const Factor> factors,
                 const std::set<std::size_t>& controls, const std::string& excess) {
  const std::string names =
      some_of(controls, 6, [&](std::size_t i) { return controller.controls[i].name; });
  if (controls.size() == 1) {
    return Error(fmt::format("the control {} is past the limit of {} values under a controller",
                             names, limits::kControlCombinations),
                 "a controller tries each value at every step; give it fewer");
  }
  std::set<std::size_t> guards;
  for (const Factor& factor : factors) {
    const auto is_among = [&](std::size_t control) { return controls.contains(control); };
    if (factor.controls.size() > 1 && std::ranges::any_of(factor.controls, is_among)) {
      guards.insert(factor.guard);
    }
  }
  const std::string causes =
      some_of(guards, 3, [&](std::size_t i) { return print(graph, controller.guards[i].cause); });
  return Error(
      fmt::format("the controls {} cannot be decided apart, and {}", names, excess),
      fmt::format("they are linked by {}; let each cause read only a few neighbouring controls{}",
                  causes,
                  controller.fallback == Fallback::Fewest
                      ? ". Under the fallback \"fewest\", an `or` inside a cause links them too"
                      : ""));
}

/// A factor or a message goes to the first bucket of a control that it reads.
void fill(std::vector<Bucket>& buckets, const Controller& controller,
          std::span<const Factor> factors) {
  std::vector<std::size_t> position(buckets.size());
  for (std::size_t i = 0; i < buckets.size(); ++i) position[buckets[i].control] = i;
  const auto first_of = [&](std::span<const std::size_t> controls) -> Bucket& {
    const auto place = [&](std::size_t control) { return position[control]; };
    return buckets[place(std::ranges::min(controls, {}, place))];
  };
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (!factors[i].controls.empty()) first_of(factors[i].controls).factors.push_back(i);
  }
  for (std::size_t i = 0; i < buckets.size(); ++i) {
    Bucket& bucket = buckets[i];
    bucket.combinations *= static_cast<double>(controller.controls[bucket.control].members.size());
    if (bucket.neighbours.empty()) continue;
    Bucket& parent = first_of(bucket.neighbours);
    parent.children.push_back(i);
    parent.combinations *= bucket.combinations;
  }
}

}  // namespace

std::vector<Bucket> plan_elimination(const Graph& graph, const Controller& controller,
                                     std::span<const Factor> factors) {
  const std::string past_limit =
      fmt::format("are past the limit of {} combinations", limits::kControlCombinations);
  for (const Factor& factor : factors) {
    if (controller.combinations_of(factor.controls) <= limits::kControlCombinations) continue;
    throw too_linked(graph, controller, {&factor, 1},
                     {factor.controls.begin(), factor.controls.end()}, past_limit);
  }
  const Links links(controller, factors);
  Order order = try_order(controller, links, false);
  if (!controller.is_numbered()) {
    // The declared order is the better one for a grid, which it sweeps row by row.
    Order greedy = try_order(controller, links, true);
    if (!order.fits || (greedy.fits && greedy.entries < order.entries)) order = std::move(greedy);
  }
  if (!order.fits) {
    const Bucket& last = order.buckets.back();
    std::set<std::size_t> controls(last.neighbours.begin(), last.neighbours.end());
    controls.insert(last.control);
    throw too_linked(
        graph, controller, factors, controls,
        last.entries > limits::kControlCombinations
            ? past_limit
            : fmt::format("with the other such groups are past the limit of {} stored combinations",
                          kMostRows));
  }
  fill(order.buckets, controller, factors);
  return std::move(order.buckets);
}

}  // namespace forestl::ir
