#include "compiler/sema/hiding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>

#include "compiler/ir/analysis.hpp"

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

Diagnostic constant_comparison(const Place& place, std::string_view subject) {
  return {fmt::format("{} reads no signal, as `{}` is the constant of {}", subject, place.use->name,
                      place_of(place.use->declaration)),
          "for a signal of that name, put it in backticks", place.span};
}

/// `label alarm = alarm > 0` takes the place of its column on purpose.
bool hides_signal(const Terms& terms, const Place& place, const Schema& schema) {
  const std::string& name = place.use->name;
  if (ir::find_signal(schema.signals, name) == nullptr) return false;
  return place.stands != Stands::ForNode ||
         std::ranges::count(ir::signal_names(terms.graph, place.node), name) == 0;
}

Diagnostic hiding(const Place& place, const Schema& schema, std::string_view consequence = {}) {
  return {
      fmt::format("`{}` means its declaration at {}, which hides the signal of that name in {}{}",
                  place.use->name, place_of(place.use->declaration), schema.owner, consequence),
      "for the signal, put the name in backticks; else rename the declaration", place.span};
}

}  // namespace

void check_hidden_signals(const Terms& terms, MentionId places, const Schema& schema) {
  std::vector<Place> names = terms.mentions.names(places);
  std::erase_if(names, [&](const Place& place) {
    return !is_suspect(place) || !hides_signal(terms, place, schema);
  });
  if (const auto fault = std::ranges::find_if(names, takes_signal_from_comparison);
      fault != names.end()) {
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
    if (!hides_signal(terms, place, schema)) continue;
    throw Error(std::vector{hiding(place, schema, ", so the formula reads no signal")});
  }
  const auto constant = std::ranges::find(names, Stands::ForComparand, &Place::stands);
  if (constant != names.end()) terms.warn(constant_comparison(*constant, "the formula"));
}

void warn_of_constant_comparison(const Terms& terms, MentionId places) {
  const std::vector<Place> names = terms.mentions.names(places);
  const auto constant = std::ranges::find_if(names, takes_signal_from_comparison);
  if (constant != names.end()) terms.warn(constant_comparison(*constant, "this comparison"));
}

}  // namespace forestl::sema
