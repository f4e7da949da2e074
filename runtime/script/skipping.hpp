#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

#include "compiler/sema/typed.hpp"

/// What a script leaves out when it goes on after an interrupted search.
namespace forestl::script {

/// Thrown in place of a call of a built-in that `is_long_work`. The message is its name.
struct LongWork : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Whether a built-in searches, simulates or reads, which may take any time.
bool is_long_work(std::string_view builtin);

/// The name of one of the `globals` that `expr` reads, itself or in a definition that it uses.
std::optional<std::string> first_read(const sema::Expr& expr, const std::set<std::size_t>& globals);

/// "line 3 of job.stl".
std::string place_of(const sema::Statement& statement);

}  // namespace forestl::script
