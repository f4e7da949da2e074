#include "runtime/script/skipping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "grammar/assert.hpp"

namespace forestl::script {
namespace {

void add_parts(const sema::Definition& definition, std::vector<const sema::Expr*>& parts) {
  if (definition.body) parts.push_back(&*definition.body);
  for (const auto* items : {&definition.parameter_items, &definition.items}) {
    for (const sema::Item& item : *items) {
      for (const auto* part : {&item.domain, &item.value, &item.subscript}) {
        if (*part) parts.push_back(&**part);
      }
    }
  }
}

}  // namespace

bool is_long_work(std::string_view builtin) {
  constexpr std::array kNames{"assess", "fit",      "load",       "mine",
                              "refine", "simulate", "synthesize", "verify"};
  return std::ranges::count(kNames, builtin) > 0;
}

std::optional<std::string> first_read(const sema::Expr& expr,
                                      const std::set<std::size_t>& globals) {
  std::set<const sema::Definition*> seen;
  for (std::vector pending{&expr}; !pending.empty();) {
    const sema::Expr& part = *pending.back();
    pending.pop_back();
    if (part.kind == sema::Expr::Kind::Global && globals.contains(part.slot)) return part.name;
    for (const sema::Expr& operand : part.operands) pending.push_back(&operand);
    if (part.definition != nullptr && seen.insert(part.definition).second) {
      add_parts(*part.definition, pending);
    }
  }
  return {};
}

std::string place_of(const sema::Statement& statement) {
  FORESTL_ASSERT(statement.span.source != nullptr);
  const Source& source = *statement.span.source;
  const std::string_view before = std::string_view(source.text).substr(0, statement.span.begin);
  return fmt::format("line {} of {}", 1 + std::ranges::count(before, '\n'), source.name);
}

}  // namespace forestl::script
