#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "compiler/engine/levels.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/mining/score.hpp"

namespace forestl::mining::learn {

/// Some scored steps, counted by their label. The kernels add the two halves as one word.
struct alignas(8) Counts {
  std::uint32_t positive = 0;
  std::uint32_t negative = 0;

  Counts& operator+=(Counts other) {
    positive += other.positive;
    negative += other.negative;
    return *this;
  }
  friend Counts operator+(Counts left, Counts right) { return left += right; }
  friend Counts operator-(Counts left, Counts right) {
    return {left.positive - right.positive, left.negative - right.negative};
  }
  bool empty() const { return positive == 0 && negative == 0; }
};

/// The steps on which a beam compares its candidates: all scored steps of a small log, and of a
/// large one a fixed number that stand for the rest, so that the search costs the same for both.
struct Sample {
  struct Row {
    std::uint32_t row;  ///< In the dataset.
    std::uint32_t age;  ///< Steps since its trace began.
  };

  std::vector<Row> rows;               ///< Each point, and the past that its windows can read.
  std::vector<engine::Point> points;   ///< In `rows`, ascending.
  std::vector<Counts> weights;         ///< The steps that each point stands for.
  std::vector<std::uint32_t> leaders;  ///< The first point of each trace.
  bool thinned = false;
  bool whole_traces = false;  ///< Each point stands for its trace, all of which is in `rows`.

  /// The bits of `verdicts` at the points.
  data::Truth gather(const data::Truth& verdicts) const;
  Counts counts(const data::Truth& chosen_points) const;
};

/// Positive steps, negative steps among `hard_negatives` and other negative steps are thinned
/// apart, so that the rare kinds stay whole. Each point keeps `history` steps of its past.
Sample draw_sample(const data::Dataset& dataset, const Target& target,
                   const data::Truth& hard_negatives, std::size_t history,
                   std::size_t most_points = kTuning.most_points);

/// The part of a dataset that some values read at the rows of a sample. The engine computes them on
/// that, so a long log costs no more than a short one. Each thread may have its own.
class Excerpt {
 public:
  Excerpt(Context& context, const data::Dataset& dataset, const Sample& sample,
          std::span<const ir::NodeId> values);

  /// Of one of those, for each of the sample's rows. A moving statistic may round differently.
  std::vector<double> values(ir::NodeId value) const;

 private:
  Context& context_;
  data::Dataset part_;
  std::vector<std::uint32_t> places_;  ///< Of the sample's rows in it.
};

}  // namespace forestl::mining::learn
