#include "compiler/sema/hiding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/array.hpp"

namespace forestl::sema {
namespace {

using Place = Mentions::Place;
using Stands = Mentions::Stands;

/// A name in a bound, as in `once[n,n] true`, takes no signal's place. One that a `let` computes
/// with may, if the result is then compared with a constant.
bool is_suspect(const Place& place) {
  return place.use->may_be_signal || place.stands == Stands::ForComparand;
}

bool takes_signal_from_comparison(const Place& place) {
  return place.use->may_be_signal && place.stands == Stands::ForComparand;
}

/// The `t` of a declared list that is read as `t[i]`.
std::optional<std::string_view> indexed_list(const Place& place) {
  const std::optional<ir::Element> element = ir::as_element(place.use->name);
  return element ? std::optional(element->array) : std::nullopt;
}

/// A table that is compared with a constant is no slip, unless it hides an array.
bool is_lone_comparand(const Place& place) {
  return place.stands == Stands::ForComparand && !indexed_list(place);
}

/// Whether `signal` is what the name would mean, were it not declared.
bool would_mean(const Place& place, std::string_view signal) {
  const std::optional<std::string_view> list = indexed_list(place);
  if (!list) return signal == place.use->name;
  const auto element = signal.starts_with(*list) ? ir::as_element(signal) : std::nullopt;
  return element && element->array == *list;
}

Diagnostic constant_comparison(const Place& place, std::string_view subject) {
  return {fmt::format("{} reads no signal, as `{}` is the constant of {}", subject, place.use->name,
                      place_of(place.use->declaration)),
          "for a signal of that name, put it in backticks", place.span};
}

/// `label alarm = alarm > 0` takes the place of its column on purpose.
bool hides_signal(const Terms& terms, const Place& place, const Schema& schema) {
  const auto is_meant = [&](std::string_view signal) { return would_mean(place, signal); };
  if (std::ranges::none_of(schema.signals, is_meant, &ir::Signal::name)) return false;
  return place.stands != Stands::ForNode ||
         std::ranges::none_of(ir::signal_names(terms.graph, place.node), is_meant);
}

/// Scripts from before arrays may have a list beside columns that are only named like its elements.
bool may_refuse(const Place& place, const Schema& schema) {
  return !indexed_list(place) || std::ranges::any_of(schema.signals, [&](const ir::Signal& signal) {
    return signal.is_element && would_mean(place, signal.name);
  });
}

Diagnostic hiding(const Place& place, const Schema& schema, std::string_view consequence = {}) {
  return {
      fmt::format("`{}` means its declaration at {}, which hides the {} of that name in {}{}",
                  indexed_list(place).value_or(place.use->name), place_of(place.use->declaration),
                  indexed_list(place) ? "array" : "signal", schema.owner, consequence),
      "for the signal, put the name in backticks; else rename the declaration", place.span};
}

}  // namespace

void check_hidden_signals(const Terms& terms, MentionId places, const Schema& schema) {
  std::vector<Place> names = terms.mentions.names(places);
  std::erase_if(names, [&](const Place& place) {
    return !is_suspect(place) || !hides_signal(terms, place, schema);
  });
  const auto fault = std::ranges::find_if(names, [&](const Place& place) {
    return takes_signal_from_comparison(place) && may_refuse(place, schema);
  });
  if (fault != names.end()) {
    throw Error(std::vector{hiding(*fault, schema, ", so this comparison reads no signal")});
  }
  std::set<std::string_view> warned;
  for (const Place& place : names) {
    if (warned.insert(place.use->name).second) terms.warn(hiding(place, schema));
  }
}

void check_reads_a_signal(const Terms& terms, const Term& formula, const Schema& schema) {
  if (!ir::signal_names(terms.graph, formula.node).empty()) return;
  std::vector<Place> names = terms.mentions.names(formula.mentions);
  std::erase_if(names, std::not_fn(is_suspect));
  for (const Place& place : names) {
    if (!hides_signal(terms, place, schema) || !may_refuse(place, schema)) continue;
    throw Error(std::vector{hiding(place, schema, ", so the formula reads no signal")});
  }
  const auto constant = std::ranges::find_if(names, is_lone_comparand);
  if (constant != names.end()) terms.warn(constant_comparison(*constant, "the formula"));
}

void warn_of_constant_comparison(const Terms& terms, MentionId places) {
  const std::vector<Place> names = terms.mentions.names(places);
  const auto constant = std::ranges::find_if(names, [](const Place& place) {
    return place.use->may_be_signal && is_lone_comparand(place);
  });
  if (constant != names.end()) terms.warn(constant_comparison(*constant, "this comparison"));
}

}  // namespace forestl::sema
