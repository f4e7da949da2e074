// Reading CSV from memory, beside the least that any reader must do: find the ends of the lines.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "runtime/data/filter.hpp"
#include "runtime/data/load.hpp"
#include "runtime/data/read/csv/source.hpp"

namespace forestl::data {
namespace {

std::string plant_log(std::int64_t rows) {
  std::mt19937_64 random(1);
  const auto level = [&] { return fmt::format("{}.{:03}", random() % 100, random() % 1000); };
  std::string text = "time,speed,level,flow,pressure,valve,alarm\n";
  for (std::int64_t row = 0; row < rows; ++row) {
    text += fmt::format("{}.{}", row / 10, row % 10);
    for (int signal = 0; signal < 4; ++signal) text += ',' + level();
    for (int flag = 0; flag < 2; ++flag) text += random() % 2 == 0 ? ",0" : ",1";
    text += '\n';
  }
  return text;
}

template <class Read>
void measure(benchmark::State& state, Read read) {
  const std::string text = plant_log(state.range(0));
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(read(text));
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void files_count_lines(benchmark::State& state) {
  measure(state, [](const std::string& text) { return std::ranges::count(text, '\n'); });
}

void files_load(benchmark::State& state) {
  Context context;
  measure(state, [&](const std::string& text) {
    return load(context, std::make_unique<csv::Source>(
                             context, csv::Input::from_memory("log.csv", text), ReadOptions()))
        .rows();
  });
}

void files_eval(benchmark::State& state) {
  Context context;
  ir::Graph& graph = context.graph;
  const ir::NodeId fast = graph.binary(ir::Op::Greater, graph.signal("speed"), graph.number(90));
  const ir::NodeId formula = graph.binary(ir::Op::Implies, graph.signal("alarm"),
                                          graph.temporal(ir::Op::Once, {0, 10}, fast));
  measure(state, [&](const std::string& text) {
    RowReader reader(context,
                     std::make_unique<csv::Source>(
                         context, csv::Input::from_memory("log.csv", text), ReadOptions()),
                     {});
    return filter(context, reader, formula, {}, [](std::string_view) { return true; });
  });
}

BENCHMARK(files_count_lines)->Arg(1'000'000)->Unit(benchmark::kMillisecond);
BENCHMARK(files_load)->Arg(1'000'000)->Arg(10'000'000)->Unit(benchmark::kMillisecond);
BENCHMARK(files_eval)->Arg(1'000'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace forestl::data
