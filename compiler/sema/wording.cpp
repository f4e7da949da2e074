#include "compiler/sema/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "compiler/ir/print.hpp"
#include "compiler/sema/object.hpp"
#include "stdlib/modules.hpp"

namespace forestl::sema {
namespace {

std::string hint_for(const Type& wanted, const Type& given) {
  if (wanted.object != nullptr && given.object != nullptr) {
    for (const ObjectType::Field& field : given.object->fields) {
      if (field.type == wanted) return fmt::format("its field `.{}` is one", field.name);
    }
  }
  const bool is_formula = given == kFormula || (given.object != nullptr && given.object->formula);
  if (is_formula && name(wanted) == "controller")
    return "make one with `controller(system, causes)`";
  return varies(given) && !accepts(wanted, given) ? "it changes from step to step" : "";
}

}  // namespace

std::string joined(std::span<const std::string> parts, std::string_view separator) {
  return fmt::format("{}", fmt::join(parts, separator));
}

std::string abridged(std::span<const std::string> names) {
  constexpr std::size_t kMostListed = 16;
  if (names.size() <= kMostListed) return joined(names);
  return fmt::format("{} and {} more", joined(names.first(kMostListed)),
                     names.size() - kMostListed);
}

std::string suggest(std::string_view name, std::span<const std::string> candidates,
                    std::string_view lead) {
  if (const std::optional<std::string> closest = closest_name(name, candidates)) {
    return fmt::format("did you mean `{}`?", *closest);
  }
  if (lead.empty() || candidates.empty()) return "";
  return fmt::format("{} {}", lead, abridged(candidates));
}

Diagnostic absent_text(std::string_view text, std::string_view column, std::string_view owner,
                       std::span<const std::string> texts) {
  Diagnostic warning{
      fmt::format("{} never occurs in `{}` of {}", ir::print_text(text), column, owner)};
  if (const std::optional<std::string> closest = closest_name(text, texts)) {
    warning.hint = fmt::format("did you mean {}?", ir::print_text(*closest));
  } else if (!texts.empty()) {
    std::vector<std::string> quoted;
    for (const std::string& other : texts) quoted.push_back(ir::print_text(other));
    warning.hint = "it has " + abridged(quoted);
  }
  return warning;
}

Error wrong_type(std::string_view subject, const Type& wanted, const Type& given, Span span) {
  return Error(
      fmt::format("{} must be {}, but this is {}", subject, describe(wanted), describe(given)),
      hint_for(wanted, given), std::move(span));
}

void blame(Error& error, const Span& span) {
  std::vector<Diagnostic> faults = error.diagnostics();
  for (Diagnostic& fault : faults) {
    if (!fault.span || fault.span.source->name.starts_with(stdlib::kSourcePrefix))
      fault.span = span;
  }
  error = Error(std::move(faults));
}

}  // namespace forestl::sema
