#pragma once

#include <string>
#include <vector>

namespace forestl::data {

/// The paths that match a shell pattern, in which a part `**` stands for any number of folders.
/// They are in the order of a person's counting, run2 before run10, in every locale. A path that
/// exists, or is no pattern, stands for itself.
///
/// Throws `Error` if nothing matches, or if a folder that could hold a match cannot be read.
std::vector<std::string> expand_pattern(const std::string& pattern);

}  // namespace forestl::data
