#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace forestl::cli {

class Repl;

struct Completions {
  std::string typed;                    ///< The end of the line, which a candidate replaces.
  std::vector<std::string> candidates;  ///< Sorted.

  /// What all candidates start with, in whole characters.
  std::string shared_start() const;
};

/// What may follow `line`: a command, a path, a field, or any name that the REPL knows.
Completions complete(const Repl& repl, std::string_view line);

}  // namespace forestl::cli
