#pragma once

#include <span>
#include <string_view>

/// The .stl files of this folder, which the build embeds in the program.
namespace forestl::stdlib {

/// How the name of a module's source starts in messages.
inline constexpr std::string_view kSourcePrefix = "<stdlib>/";

struct Module {
  std::string_view name;
  std::string_view text;
};

/// In alphabetical order.
std::span<const Module> modules();

}  // namespace forestl::stdlib
