#pragma once

#include <optional>

#include "compiler/sema/typed.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {

/// Looks for habits from other tools that parse here, but mean something else: `prev(x)` as a
/// value, and `mean(x)` as one over time. `operation` is a prefix or a chain. Throws `Error` where
/// a value ends up compared with itself, and gives a warning where it may be meant as it stands.
std::optional<Diagnostic> check_pitfalls(const Expr& operation);

/// For `mean(x)` and its like, where x is one signal.
Diagnostic lone_aggregate(std::string_view function, const Span& span);

}  // namespace forestl::sema
