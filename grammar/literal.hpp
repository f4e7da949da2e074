#pragma once

#include <string_view>

#include "grammar/syntax.hpp"

namespace forestl::syntax {

/// Gives a literal, name or operator the text or number that `written` stands for. Throws `Error`
/// for a number that no double can hold, an unknown unit or an unknown escape.
void decode(Node& node, std::string_view written);

}  // namespace forestl::syntax
