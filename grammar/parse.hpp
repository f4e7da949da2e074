#pragma once

#include <memory>
#include <string>
#include <vector>

#include "grammar/source.hpp"
#include "grammar/syntax.hpp"

namespace forestl::syntax {

/// Throws `Error` if the file cannot be read.
std::shared_ptr<const Source> read_source(const std::string& path);

/// The statements of a script. Throws `Error` with a fault for each statement that has one.
std::vector<Node> parse_script(const std::shared_ptr<const Source>& source);

/// A source that is one expression, over any number of lines.
Node parse_expression(const std::shared_ptr<const Source>& source);

/// Whether `text` has no fault but that it stops inside a statement, so more lines could end it.
bool is_unfinished(const std::string& text);

}  // namespace forestl::syntax
