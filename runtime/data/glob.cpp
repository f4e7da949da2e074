#include "runtime/data/glob.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <set>
#include <utility>

#include "grammar/diagnostic.hpp"

namespace forestl::data {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<fs::path>;

/// A path that is not there is no match. Any other failure might hide one.
void check(const fs::path& path, std::error_code fault) {
  if (!fault || fault == std::errc::no_such_file_or_directory ||
      fault == std::errc::not_a_directory || fault == std::errc::too_many_symbolic_link_levels)
    return;
  throw Error(fmt::format("cannot read {}: {}", path.string(), fault.message()),
              "it may hold files that match; make it readable, or narrow the pattern");
}

fs::file_status status_of(const fs::path& path) {
  std::error_code fault;
  const fs::file_status status = fs::status(path, fault);
  check(path, fault);
  return status;
}

void sort_by_counting(Paths& paths) {
  std::ranges::sort(paths, [](const fs::path& left, const fs::path& right) {
    return strverscmp(left.c_str(), right.c_str()) < 0;
  });
}

Paths matches_in(const fs::path& folder, const std::string& part) {
  if (part.find_first_of("*?[\\") == std::string::npos) {
    // A broken link is a match, so that reading it fails.
    std::error_code fault;
    const bool exists = fs::exists(fs::symlink_status(folder / part, fault));
    check(folder / part, fault);
    return exists ? Paths{folder / part} : Paths{};
  }
  Paths found;
  std::error_code fault;
  for (fs::directory_iterator entry(folder / ".", fault), end; !fault && entry != end;
       entry.increment(fault)) {
    const fs::path name = entry->path().filename();
    if (fnmatch(part.c_str(), name.c_str(), FNM_PERIOD) == 0) found.push_back(folder / name);
  }
  check(folder, fault);
  sort_by_counting(found);
  return found;
}

/// `folders` and all below them, each once, however many links lead to it.
Paths with_subfolders(const Paths& folders) {
  Paths found;
  std::set<fs::path> seen;
  const auto add = [&](const fs::path& path) {
    std::error_code fault;
    if (fs::is_directory(status_of(path / ".")) &&
        seen.insert(fs::canonical(path / ".", fault)).second) {
      found.push_back(path);
    }
    check(path, fault);
  };
  std::ranges::for_each(folders, add);
  for (std::size_t i = 0; i < found.size(); ++i)
    std::ranges::for_each(matches_in(found[i], "*"), add);
  return found;
}

}  // namespace

std::vector<std::string> expand_pattern(const std::string& pattern) {
  std::error_code ignored;
  if (pattern.find_first_of("*?[") == std::string::npos || fs::exists(pattern, ignored)) {
    return {pattern};
  }
  const fs::path whole = pattern;
  const bool takes_all = whole.filename() == "**";
  Paths paths{whole.root_path()};
  for (const fs::path& part : takes_all ? whole.relative_path() / "*" : whole.relative_path()) {
    if (part == "**") {
      paths = with_subfolders(paths);
      continue;
    }
    for (const fs::path& folder : std::exchange(paths, {})) {
      std::ranges::move(matches_in(folder, part), std::back_inserter(paths));
    }
  }
  if (takes_all) std::erase_if(paths, [](auto& path) { return fs::is_directory(status_of(path)); });
  if (paths.empty()) {
    throw Error(fmt::format("no file matches {}", pattern),
                "paths are relative to the working folder");
  }
  sort_by_counting(paths);
  return {paths.begin(), paths.end()};
}

}  // namespace forestl::data
