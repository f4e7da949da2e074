#include "runtime/data/load.hpp"

#include "runtime/data/dataset_builder.hpp"
#include "runtime/data/glob.hpp"

namespace forestl::data {

Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options) {
  if (paths.empty()) throw Error("there is no file to load", "the list of paths is empty");
  const Stopwatch stopwatch(context, "load");
  DatasetBuilder builder(context, options);
  for (const std::string& pattern : paths) {
    for (const std::string& path : expand_pattern(pattern)) {
      builder.add(csv::Input::open(path));
      if (path != "-") context.loaded_files.push_back(path);
    }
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
