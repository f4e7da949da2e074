#pragma once

#include <string_view>

#include "compiler/sema/terms.hpp"

/// Where a name that is not declared is a signal, only the data can tell whether `pi` is the
/// number. So it is built as a signal, and `Terms::resolve` replaces it where there is none.
namespace forestl::sema {

inline constexpr std::string_view kPi = "pi";

Term open_pi(Terms& terms, const Span& span);

/// For a place that takes only constants: the constant that `value` is, if it varies by nothing but
/// an open `pi`; likewise for each element of a list. Any other value stays as it is.
Value settle_pi(Terms& terms, const Value& value);

/// For code that is made without data, where `pi` stays an input.
void warn_of_open_pi(Terms& terms, const Term& formula);

}  // namespace forestl::sema
