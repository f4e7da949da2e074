#pragma once

#include <string>

#include "compiler/sema/value.hpp"

namespace forestl::sema {

struct Terms;

/// What `print` shows: text as it is, and inside a list in quotes.
std::string show(const Value& value, const Terms& terms);

/// A bool, number, duration or text, as a script writes it.
std::string show_constant(const Value& value);

}  // namespace forestl::sema
