#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "grammar/source.hpp"
#include "grammar/syntax.hpp"

namespace forestl::sema {

/// The source that `import` names: a module of the standard library, or a file relative to the one
/// that imports it. Throws `Error` if there is none.
std::shared_ptr<const Source> find_module(const syntax::Node& name);

/// The first line of what `save` writes for a formula.
inline constexpr std::string_view kSavedFormulas = "# Forestl formulas, format 1";

/// Whether it is a saved formula or part of the standard library. Those are taken as they stand,
/// with no search for slips of the pen.
bool is_generated(const Source& source);

/// The same for each way to reach one file.
std::string module_key(const Source& source);

/// `path` as seen from the folder of `source`.
std::string beside(const Source& source, const std::string& path);

/// The first module of the standard library that declares `name`; empty if none does.
std::string module_declaring(const std::string& name);

}  // namespace forestl::sema
