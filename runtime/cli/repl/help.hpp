#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/script/session.hpp"

namespace forestl::cli {

struct Keyword {
  std::string_view word;
  std::string_view example;
  std::string_view meaning;
};

std::span<const Keyword> keywords();
std::vector<std::string> module_names();

/// The commands, and the names of the built-ins, in lines of about `width` columns.
std::string overview(std::size_t width);

/// Of a built-in, keyword, command or definition. Throws `Error` for any other name.
std::string help_on(const script::Session& session, const std::string& name);

}  // namespace forestl::cli
