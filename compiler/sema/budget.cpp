#include "compiler/sema/budget.hpp"

#include <fmt/format.h>

#include "compiler/sema/declared.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {

void Budget::spend(std::size_t parts) {
  spent += static_cast<std::int64_t>(parts);
  if (spent <= limits::kRepeatedParts) return;
  throw Error(
      fmt::format("unrolled, this statement is past the limit of {} parts", limits::kRepeatedParts),
      "what does not depend on the index can go into a `let` of its own");
}

void Budget::spend_if_repeated(const Value& value) {
  if (!is_repeating) return;
  if (const auto* list = value.get<List>()) {
    spend(list->items().size());
    for (const Value& item : list->items()) spend_if_repeated(item);
  } else if (const auto* domain = value.get<Domain>()) {
    spend(domain->parts.items().size());
  } else if (const auto* text = value.get<std::string>()) {
    spend(text->size() / sizeof(Value));
  } else if (const auto* distribution = value.get<Distribution>()) {
    spend(distribution->arguments.size());
  }
}

}  // namespace forestl::sema
