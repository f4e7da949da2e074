#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "runtime/data/load.hpp"
#include "runtime/data/read/csv/source.hpp"

namespace {

void check_shape(const forestl::data::Dataset& dataset) {
  const bool ragged = std::ranges::any_of(
      dataset.columns, [&](const auto& column) { return column.samples.size() != dataset.rows(); });
  const bool has_empty_trace =
      std::ranges::adjacent_find(dataset.starts, std::greater_equal()) != dataset.starts.end();
  if (ragged || has_empty_trace) throw std::logic_error("a malformed dataset was loaded");
}

}  // namespace

/// Any bytes as a file give a well-formed dataset or an `Error`, and nothing else.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace forestl;
  static Context context(engine::Kind::Interp);
  context.timings.clear();
  try {
    const std::string text(bytes, bytes + size);
    const auto input = data::csv::Input::from_memory("fuzz.csv", text);
    check_shape(data::load(
        context, std::make_unique<data::csv::Source>(context, input, data::ReadOptions())));
  } catch (const Error& error) {
    render(error);
  }
  return 0;
}
