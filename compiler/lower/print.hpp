#pragma once

#include <string>

#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// The records and functions, an instruction to a line, for `check --dump lowered`.
std::string dump(const Program& program);

}  // namespace forestl::lower
