#include "runtime/data/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "runtime/data/glob.hpp"
#include "runtime/data/read/csv/source.hpp"
#include "runtime/data/read/dataset_builder.hpp"
#include "runtime/note_digest.hpp"

namespace forestl::data {
namespace {

std::vector<std::string> expanded(std::span<const std::string> patterns) {
  if (patterns.empty()) throw Error("there is no file to load", "the list of paths is empty");
  std::vector<std::string> paths;
  for (const std::string& pattern : patterns) {
    std::ranges::move(expand_pattern(pattern), std::back_inserter(paths));
  }
  return paths;
}

void add_files(Context& context, DatasetBuilder& builder, std::span<const std::string> paths,
               const ReadOptions& options, NoteDigest& notes) {
  for (const std::string& path : paths) {
    notes.enter(path);
    builder.add(open_rows(context, path, options));
    if (path != "-") context.loaded_files.push_back(path);
  }
}

void check_apart(std::span<const std::string> good, std::span<const std::string> bad) {
  const auto identity = [](const std::string& path) {
    std::error_code unreadable;
    const std::filesystem::path found = std::filesystem::canonical(path, unreadable);
    return unreadable ? std::filesystem::path(path) : found;
  };
  std::set<std::filesystem::path> files;
  for (const std::string& path : good) files.insert(identity(path));
  for (const std::string& path : bad) {
    if (!files.contains(identity(path))) continue;
    throw Error(fmt::format("{} is among both the good files and the bad ones", path));
  }
}

}  // namespace

std::unique_ptr<RowSource> open_rows(Context& context, const std::string& path,
                                     const ReadOptions& options) {
  return std::make_unique<csv::Source>(context, csv::Input::open(path), options);
}

Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options) {
  const Stopwatch stopwatch(context, "load");
  NoteDigest notes(context);
  DatasetBuilder builder(context, options);
  add_files(context, builder, expanded(paths), options, notes);
  return builder.finish();
}

Dataset load_good_and_bad(Context& context, std::span<const std::string> good,
                          std::span<const std::string> bad, const ReadOptions& options) {
  const std::vector<std::string> good_paths = expanded(good);
  const std::vector<std::string> bad_paths = expanded(bad);
  check_apart(good_paths, bad_paths);
  const Stopwatch stopwatch(context, "load");
  NoteDigest notes(context);
  DatasetBuilder builder(context, options);
  add_files(context, builder, good_paths, options, notes);
  Column label{{.name = "bad", .type = ir::SignalType::Bool}, std::vector(builder.rows(), 0.0)};
  add_files(context, builder, bad_paths, options, notes);
  Dataset dataset = builder.finish();
  label.samples.resize(dataset.rows(), 1);
  while (dataset.find(label.signal.name) != nullptr) label.signal.name += '_';
  dataset.columns.push_back(std::move(label));
  return dataset;
}

Dataset load(Context& context, std::unique_ptr<RowSource> source, const ReadOptions& options) {
  DatasetBuilder builder(context, options);
  builder.add(std::move(source));
  return builder.finish();
}

}  // namespace forestl::data
