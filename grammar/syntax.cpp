#include "grammar/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace forestl::syntax {

std::string_view name(Kind kind) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"integer",  "real",   "duration",  "boolean", "text",          "name",     "signal",
       "operator", "prefix", "chain",     "if",      "range",         "list",     "set",
       "call",     "named",  "field",     "index",   "comprehension", "advanced", "type",
       "within",   "value",  "parameter", "each",    "subscript",     "import",   "let",
       "formula",  "fn",     "template",  "system",  "policy",        "search",   "state",
       "control",  "noise",  "next",      "der",     "output",        "done",     "substeps",
       "command",  "fmu",    "period",    "domain",  "setting"});
  static_assert(kNames.size() == static_cast<std::size_t>(Kind::Setting) + 1);
  return kNames[static_cast<std::size_t>(kind)];
}

namespace {

void dump(const Node& node, std::size_t indent, std::string& text) {
  text.append(indent, ' ').append(name(node.kind));
  if (node.kind <= Kind::Duration) text += fmt::format(" {}", node.number);
  if (!node.text.empty()) text.append(" ").append(node.text);
  text += '\n';
  for (const Node& child : node.children) dump(child, indent + 2, text);
}

}  // namespace

const Node* Node::find(Kind wanted) const {
  const auto found = std::ranges::find(children, wanted, &Node::kind);
  return found == children.end() ? nullptr : &*found;
}

std::string dump(const std::vector<Node>& statements) {
  std::string text;
  for (const Node& statement : statements) dump(statement, 0, text);
  return text;
}

}  // namespace forestl::syntax
