#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/engine/search.hpp"
#include "compiler/ir/graph.hpp"
#include "runtime/mining/vocabulary/feature.hpp"

namespace forestl::mining {

/// The root of an enumerated formula. A formula's tokens in prefix order are the formula, and their
/// lexicographic order is the one that breaks ties. A better operand always makes a better formula
/// in that order, so the winner does not depend on which duplicates were dropped, or when.
struct Token {
  std::int64_t operators = 0;
  std::int64_t length = 0;
  ir::Op op = ir::Op::True;  ///< `NonZero` for any other atom.
  std::int64_t low = 0;      ///< Or the number of an atom.
  std::int64_t high = 0;

  auto operator<=>(const Token&) const = default;
};

/// An enumerated formula. There are far too many to put in the graph.
struct Formula {
  Token root;
  const Formula* left = nullptr;
  const Formula* right = nullptr;
  const engine::Word* truth = nullptr;
  std::uint64_t hash = 0;        ///< Of `truth`.
  bool reads_label_now = false;  ///< One of the label's signals, at the current step.

  bool is_true() const { return root.op == ir::Op::True; }
};

/// Formulas with the same number of operators.
using Block = std::span<const Formula>;

std::strong_ordering compare(const Formula& a, const Formula& b);

/// These leave `truth` and `hash` unset, and point to their operands.
Formula negation(const Formula& p);
/// `and` or `or`, with the lesser operand first.
Formula junction(ir::Op op, const Formula& p, const Formula& q);
Formula historically(ir::Interval interval, const Formula& p);
/// `once` if `p` is `true`.
Formula since(ir::Interval interval, const Formula& p, const Formula& q);

void append_tokens(const Formula& formula, std::vector<Token>& tokens);
/// Builds the formula that `tokens` start with, and drops it from them.
ir::NodeId take_formula(ir::Graph& graph, std::span<const Atom> atoms,
                        std::span<const Token>& tokens);

}  // namespace forestl::mining
