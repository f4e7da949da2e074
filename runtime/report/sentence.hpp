#pragma once

#include <string>

#include "compiler/ir/graph.hpp"

namespace forestl::report {

/// `formula` in plain English, such as "x3 was above 10 and u0 was 0 on the previous step".
///
/// Formulas that differ in meaning get different sentences: the present tense is the step of the
/// verdict, a clause in the past takes the next phrase of time, and parentheses mark what nests.
/// Throws `Error` past `limits::kPrintedBytes`.
std::string sentence(const ir::Graph& graph, ir::NodeId formula);

}  // namespace forestl::report
