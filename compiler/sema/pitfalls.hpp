#pragma once

#include <optional>
#include <span>

#include "compiler/sema/terms.hpp"
#include "compiler/sema/typed.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {

/// Looks for habits from other tools that parse here, but mean something else: `prev(x)` as a
/// value, and `mean(x)` as one over time. `operation` is a prefix or a chain. Throws `Error` where
/// a value ends up compared with itself, and gives a warning where it may be meant as it stands.
std::optional<Diagnostic> check_pitfalls(const Expr& operation);

/// Warns of `x > (prev x)` and its like, where a verdict stands in for an earlier value. It works
/// on the values of `operands`, so it sees through names and calls.
void check_verdict_as_value(Terms& terms, ir::Op op, std::span<const Value> operands,
                            const Span& span);

/// For `mean(x)` and its like, where x is one signal.
Diagnostic lone_aggregate(std::string_view function, const Span& span);

}  // namespace forestl::sema
