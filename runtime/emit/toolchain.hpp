#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/// The system's C compiler. It gets a list of arguments, never a shell.
namespace forestl::emit {

/// The words of `CC` in the environment, or else `cc`.
std::vector<std::string> c_compiler();

/// Runs `command` to its end, with all that it prints going to `log`. Throws `Error`, which quotes
/// the log, unless it succeeds.
void run_tool(std::vector<std::string> command, const std::filesystem::path& log);

/// The bytes of a shared library that holds `object`.
std::string link_shared(std::string_view object);

}  // namespace forestl::emit
