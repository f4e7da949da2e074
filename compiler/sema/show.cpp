#include "compiler/sema/show.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/print.hpp"
#include "compiler/sema/object.hpp"
#include "compiler/sema/terms.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

std::string show_part(const Value& value, const Terms& terms) {
  return value.type() == kText ? show_constant(value) : show(value, terms);
}

std::vector<std::string> show_each(const List& list, const Terms& terms) {
  std::vector<std::string> parts;
  for (const Value& item : list.items()) parts.push_back(show_part(item, terms));
  return parts;
}

std::string show_list(const List& list, const Terms& terms) {
  const std::vector<std::string> parts = show_each(list, terms);
  const bool has_lines = std::ranges::any_of(
      parts, [](const std::string& part) { return part.find('\n') != std::string::npos; });
  return has_lines ? joined(parts, "\n\n") : "[" + joined(parts) + "]";
}

std::string show_domain(const Domain& domain, const Terms& terms) {
  const std::vector<std::string> parts = show_each(domain.parts, terms);
  if (!domain.is_range) return "{" + joined(parts) + "}";
  return parts[0] + ".." + parts[1] + (parts.size() > 2 ? " by " + parts[2] : "");
}

std::string show_fields(const Value& value, const Terms& terms) {
  std::vector<std::string> parts;
  for (const std::string& name : value.field_names()) {
    parts.push_back(name + " = " + show_part(value.field(name).value(), terms));
  }
  return "(" + joined(parts) + ")";
}

}  // namespace

std::string show(const Value& value, const Terms& terms) {
  if (const auto* text = value.get<std::string>()) return *text;
  if (const auto* term = value.get<Term>()) return terms.print(term->node);
  if (const auto* list = value.get<List>()) return show_list(*list, terms);
  if (const auto* domain = value.get<Domain>()) return show_domain(*domain, terms);
  if (const auto* object = value.get<Object>()) {
    const ObjectType& type = *object->type;
    return type.text ? type.text(value, terms) : type.name + show_fields(value, terms);
  }
  if (value.get<Record>() != nullptr) return show_fields(value, terms);
  return value.is_nothing() ? "nothing" : show_constant(value);
}

std::string show_constant(const Value& value) {
  if (const auto* truth = value.get<bool>()) return *truth ? "true" : "false";
  if (const auto* text = value.get<std::string>()) return ir::print_text(*text);
  if (const auto* duration = value.get<Duration>()) {
    const double seconds = duration->seconds;
    const bool brief = seconds != 0 && std::abs(seconds) < 1;
    return brief ? fmt::format("{:.12g}ms", seconds * 1000) : fmt::format("{:.12g}s", seconds);
  }
  const bool is_zero_int = value.type() == kInt && value.number() == 0;
  return is_zero_int ? "0" : ir::print_number(value.number());
}

}  // namespace forestl::sema
