#pragma once

#include <string>

#include "compiler/c/symbols.hpp"

namespace forestl::c {

/// Such as `bool jam_step(jam_state *state, const jam_input *input)`.
std::string signature(const Symbols& symbols, const lower::Function& function);

/// The statements of `function`, indented by one level.
std::string statements(Symbols& symbols, const lower::Function& function);

/// `text` as an indented line, broken at spaces where it is too long for the page.
std::string folded(std::string_view text, std::size_t indent);

}  // namespace forestl::c
