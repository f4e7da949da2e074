#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/c/plan.hpp"
#include "compiler/c/symbols.hpp"

namespace forestl::c {

/// A C expression without side effects.
struct Expression {
  /// Coarser than C's own levels, since readers and `-Wparentheses` want more brackets than it
  /// does.
  enum class Form : std::uint8_t { Primary, Unary, Product, Sum, And, Or, Other };

  std::string text;
  Form form = Form::Primary;
  bool calls = false;
  std::string opposite;  ///< Of a comparison: one that says the reverse, if C has such.
};

/// The C for the values of one function, asked for in the order of its instructions.
class Expressions {
 public:
  Expressions(Symbols& symbols, const lower::Function& function, const Plan& plan);

  /// What instruction `i` computes, or for a store, where it writes.
  Expression translate(std::size_t i);
  /// How later instructions refer to the value of instruction `i`.
  void define(std::size_t i, Expression expression) { values_[i] = std::move(expression); }
  /// The type in which the value of instruction `i` is computed.
  lower::Type type_of(std::size_t i) const;
  /// The value `id`, for assigning to something of the given type.
  std::string converted(lower::ValueId id, lower::Type type) const;

 private:
  const Expression& value(lower::ValueId id) const { return values_[static_cast<std::size_t>(id)]; }
  const std::optional<Range>& range(lower::ValueId id) const {
    return ranges_[static_cast<std::size_t>(id)];
  }
  bool is_natural_literal(lower::ValueId id) const;
  Expression widened(lower::ValueId id) const;
  Expression as_signed(lower::ValueId id) const;

  Expression unbranched(const lower::Instruction& select);
  Expression constant(const lower::Instruction& instruction);
  Expression access(const lower::Instruction& instruction) const;
  Expression on_reals(const lower::Instruction& instruction);
  Expression on_integers(const lower::Instruction& instruction, bool narrow);
  Expression comparison(const lower::Instruction& instruction);
  std::optional<Expression> text_comparison(const lower::Instruction& instruction) const;

  Symbols& symbols_;
  const lower::Function& function_;
  const Plan& plan_;
  std::vector<std::optional<Range>> ranges_;
  std::vector<Expression> values_;
};

}  // namespace forestl::c
