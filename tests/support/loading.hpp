#pragma once

#include <gmock/gmock.h>

#include <string>
#include <string_view>
#include <vector>

#include "runtime/data/load.hpp"
#include "runtime/data/read/csv/source.hpp"

namespace forestl::testing {

/// The fixture of a test that reads tables from memory, all under the name log.csv.
class Loading : public ::testing::Test {
 protected:
  Loading() {
    context.note = [this](std::string_view note) { notes += std::string(note) + '\n'; };
  }

  data::Dataset load(std::string_view bytes) {
    const auto input = data::csv::Input::from_memory("log.csv", bytes);
    return data::load(context, std::make_unique<data::csv::Source>(context, input, options),
                      options);
  }

  /// The samples of one column, which must be there and sound.
  static std::vector<double> samples(const data::Dataset& dataset, std::string_view name) {
    ir::Graph graph;
    const ir::NodeId signal = graph.signal(name);
    dataset.check(graph, {&signal, 1});
    return dataset.find(name)->samples;
  }
  std::vector<double> x(std::string_view bytes) { return samples(load(bytes), "x"); }

  /// The message and the hint that reading the column `x` ends in.
  std::string refusal(std::string_view bytes) {
    try {
      x(bytes);
    } catch (const Error& error) {
      return render(error);
    }
    return "accepted";
  }

  Context context{engine::Kind::Interp};
  data::ReadOptions options;
  std::string notes;
};

}  // namespace forestl::testing
