#pragma once

#include <string>
#include <string_view>

#include "compiler/lower/deployable.hpp"

/// The C back end. Every name that a header defines starts with `prefix`, for which
/// `is_plain_name` holds.
namespace forestl::c {

/// Self-contained C99: the types, and the functions as `static inline`.
std::string whole_header(const lower::Deployable& unit, std::string_view prefix);

/// The types and prototypes alone, for functions that LLVM compiled.
std::string declarations(const lower::Deployable& unit, std::string_view prefix);

}  // namespace forestl::c
