#include "runtime/data/load.hpp"

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <memory>

#include "runtime/data/dataset_builder.hpp"

namespace forestl::data {
namespace {

/// The matches are in the order of a person's counting, run2 before run10, in every locale.
std::vector<std::string> expand(const std::string& path) {
  std::error_code ignored;
  if (path.find_first_of("*?[") == std::string::npos || std::filesystem::exists(path, ignored)) {
    return {path};
  }
  glob_t found{};
  const std::unique_ptr<glob_t, void (*)(glob_t*)> release(&found, globfree);
  if (glob(path.c_str(), GLOB_NOSORT, nullptr, &found) != 0) {
    throw Error(fmt::format("no file matches {}", path),
                "paths are relative to the working folder");
  }
  std::vector<std::string> matches(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  std::ranges::sort(matches, [](const std::string& left, const std::string& right) {
    return strverscmp(left.c_str(), right.c_str()) < 0;
  });
  return matches;
}

}  // namespace

Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options) {
  if (paths.empty()) throw Error("there is no file to load", "the list of paths is empty");
  const Stopwatch stopwatch(context, "load");
  DatasetBuilder builder(context, options);
  for (const std::string& pattern : paths) {
    for (const std::string& path : expand(pattern)) builder.add(csv::Input::open(path));
  }
  return builder.finish();
}

Dataset load_from_memory(Context& context, std::string name, std::string_view bytes,
                         const ReadOptions& options) {
  DatasetBuilder builder(context, options);
  builder.add(csv::Input::from_memory(std::move(name), bytes));
  return builder.finish();
}

}  // namespace forestl::data
