#pragma once

#include <memory>
#include <string>

#include "grammar/source.hpp"
#include "grammar/syntax.hpp"

namespace forestl::sema {

/// The source that `import` names: a module of the standard library, or a file relative to the one
/// that imports it. Throws `Error` if there is none.
std::shared_ptr<const Source> find_module(const syntax::Node& name);

/// The same for each way to reach one file.
std::string module_key(const Source& source);

/// `path` as seen from the folder of `source`.
std::string beside(const Source& source, const std::string& path);

/// The first module of the standard library that declares `name`; empty if none does.
std::string module_declaring(const std::string& name);

}  // namespace forestl::sema
