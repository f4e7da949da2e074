#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/source.hpp"

namespace forestl::syntax {

/// Beside each kind are its children; `?` marks one that may be absent.
enum class Kind : std::uint8_t {
  Integer,
  Real,
  Duration,  ///< In seconds.
  Boolean,
  Text,
  Name,
  Signal,         ///< A name in backticks.
  Operator,       ///< (low, high)?; its text is the spelling that the printer uses.
  Prefix,         ///< Operator, operand
  Chain,          ///< operand, (Operator, operand)..., all of one precedence
  If,             ///< (condition, value)..., value
  Range,          ///< low, high, step?
  List,           ///< element...
  Set,            ///< element...
  Call,           ///< callee, (Named or value)...
  Named,          ///< Name, value
  Field,          ///< object, Name
  Index,          ///< list, position
  Comprehension,  ///< element, Each, (Each or condition)...; the only child of its List
  Advanced,       ///< Name or Signal; `next v` in an expression

  Type,       ///< A name.
  Within,     ///< domain
  Default,    ///< value
  Parameter,  ///< Name, Type?, Within?, Default?
  Each,       ///< Name, domain
  Subscript,  ///< Each, a size or an index; it belongs to the name before it

  Import,    ///< Name or Text
  Let,       ///< Name, Subscript?, Type?, value
  Formula,   ///< Name, body; also a label
  Function,  ///< Name, Parameter..., body
  Template,  ///< Name, Parameter..., body
  System,    ///< Name, Parameter..., item...
  Policy,    ///< Name, (Let or Setting)...
  Search,    ///< Name, (Domain or Setting)...

  State,     ///< (Name, Subscript?)..., Type?, Within?, Default?
  Control,   ///< (Name, Subscript?)..., Within
  Noise,     ///< (Name, Subscript?)..., Default
  Next,      ///< Name, Subscript?, Default
  Der,       ///< Name, Subscript?, Default
  Output,    ///< As a Let.
  Done,      ///< Default
  Substeps,  ///< Default
  Command,   ///< Default
  Fmu,       ///< Default
  Period,    ///< Default
  Domain,    ///< (Name or Signal)..., Default
  Setting,   ///< Name or Signal, Subscript?, Default
};

std::string_view name(Kind kind);

/// A statement or a part of one. Runs of one operator are flat, so the height of a tree is at most
/// `limits::kTreeHeight` and passes may recurse over it.
struct Node {
  Kind kind = Kind::Name;
  std::uint16_t height = 1;
  Span span;
  std::string text;  ///< Of a name, type or operator; of text, with its escapes undone.
  double number = 0;
  std::vector<Node> children;

  /// The first child of that kind, or null.
  const Node* find(Kind wanted) const;
};

/// One line for each node, for `check --dump syntax`.
std::string dump(const std::vector<Node>& statements);

}  // namespace forestl::syntax
