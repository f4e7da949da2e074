#pragma once

#include <string>
#include <string_view>

#include "compiler/lower/program.hpp"

/// Code to ship, from the JIT's pipeline. It runs on any processor of this machine's architecture,
/// and each function is called `prefix_name`. Both throw `Error` if LLVM cannot work here.
namespace forestl::engine {

std::string portable_object(lower::Program program, std::string_view prefix);
std::string portable_listing(lower::Program program, std::string_view prefix);

}  // namespace forestl::engine
