#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "runtime/context.hpp"

namespace forestl::testing {

struct ScriptOptions {
  std::map<std::string, std::string> overrides;
  std::uint64_t seed = 1;
  bool json = false;
};

/// What a script prints. Throws what it throws.
std::string run_script(Context& context, const std::string& text,
                       const ScriptOptions& options = {});
std::string run_script_file(Context& context, const std::string& path,
                            const ScriptOptions& options = {});

/// The rendered faults that show without running a script; empty if there are none.
std::string check_faults(const std::string& text);
/// The same for checking and then running it.
std::string run_faults(Context& context, const std::string& text);

std::string repeat(const std::string& part, std::int64_t times);

}  // namespace forestl::testing
