#include "compiler/sema/hiding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/ir/analysis.hpp"

namespace forestl::sema {
namespace {

using Place = Mentions::Place;
using Stands = Mentions::Stands;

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
    return !place.use->may_be_signal || !hides_signal(terms, place, schema);
  });
  if (const auto fault = std::ranges::find(names, Stands::ForComparand, &Place::stands);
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
  // A name in a bound, as in `once[n,n] true`, takes no signal's place.
  std::erase_if(names, [](const Place& place) {
    return !place.use->may_be_signal && place.stands != Stands::ForComparand;
  });
  for (const Place& place : names) {
    if (!hides_signal(terms, place, schema)) continue;
    throw Error(std::vector{hiding(place, schema, ", so the formula reads no signal")});
  }
  const auto constant = std::ranges::find(names, Stands::ForComparand, &Place::stands);
  if (constant == names.end()) return;
  terms.warn({fmt::format("the formula reads no signal, as `{}` is the constant of {}",
                          constant->use->name, place_of(constant->use->declaration)),
              "for a signal of that name, put it in backticks", constant->span});
}

}  // namespace forestl::sema
