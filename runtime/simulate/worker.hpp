#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "compiler/engine/lane_record.hpp"
#include "runtime/simulate/compiled_loop.hpp"
#include "runtime/simulate/exact_sum.hpp"
#include "runtime/simulate/outside.hpp"

namespace forestl::simulation {

/// Steps between two looks at the interrupt flag, and the least that is worth a task.
inline constexpr std::int64_t kStepsAtOnce = std::int64_t{1} << 15U;

/// Runs traces of an experiment on one thread, and adds up what happens in them.
class alignas(64) Worker {
 public:
  /// `dataset` may be null. Otherwise it has room for `steps` rows a trace, and receives the length
  /// of trace i in `starts[i + 1]`.
  Worker(Context& context, const Experiment& experiment, const CompiledLoop& loop,
         data::Dataset* dataset);

  /// Runs the traces [first, end). Throws the fault of the first of them that has one.
  void run(std::int64_t first, std::int64_t end);

  /// Takes over what `other` has added up.
  void merge(const Worker& other);
  Outcome outcome() const;
  /// Of what the traces met. For the main thread.
  void warn() const;

 private:
  using Place = std::pair<std::int64_t, std::int64_t>;  ///< A trace and a step.

  /// False if one of the traces has a fault.
  bool run_in_lanes(std::int64_t first, std::int64_t count);
  void fetch_state(std::int64_t trace, std::int64_t step);
  void collect(std::size_t lane);

  Context& context_;
  const Experiment& experiment_;
  const CompiledLoop& loop_;
  data::Dataset* dataset_;
  std::vector<double*> columns_;
  engine::LaneRecord state_;
  engine::LaneRecord traces_;
  std::optional<OutsideSimulator> simulator_;
  Outcome outcome_;
  ExactSum allowed_;
  bool sent_odd_done_ = false;
  std::vector<std::optional<Place>> first_invalid_;  ///< For each of the loop's `draws`.
};

}  // namespace forestl::simulation
