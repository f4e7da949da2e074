#include "runtime/data/load.hpp"

#include "runtime/data/glob.hpp"
#include "runtime/data/read/csv/source.hpp"
#include "runtime/data/read/dataset_builder.hpp"

namespace forestl::data {

std::unique_ptr<RowSource> open_rows(Context& context, const std::string& path,
                                     const ReadOptions& options) {
  return std::make_unique<csv::Source>(context, csv::Input::open(path), options);
}

Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options) {
  if (paths.empty()) throw Error("there is no file to load", "the list of paths is empty");
  const Stopwatch stopwatch(context, "load");
  DatasetBuilder builder(context, options);
  for (const std::string& pattern : paths) {
    for (const std::string& path : expand_pattern(pattern)) {
      builder.add(open_rows(context, path, options));
      if (path != "-") context.loaded_files.push_back(path);
    }
  }
  return builder.finish();
}

Dataset load(Context& context, std::unique_ptr<RowSource> source, const ReadOptions& options) {
  DatasetBuilder builder(context, options);
  builder.add(std::move(source));
  return builder.finish();
}

}  // namespace forestl::data
