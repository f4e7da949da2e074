#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "compiler/ir/search.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::control {

/// What `refine` and `synthesize` are asked.
struct Problem {
  const ir::System& system;
  ir::NodeId label;
  ir::SearchSettings search;
  const ir::Policy* policy = nullptr;
  double target = 0;  ///< The rate of violations that is good enough: the paper's B.
  std::int64_t max_rounds = 50;
  std::int64_t traces = 20;
  std::int64_t steps = 100;
  std::int64_t max_traces = 0;              ///< The largest sample of `synthesize`.
  std::int64_t attempts = 1;                ///< The most times that `synthesize` starts afresh.
  std::int64_t max_steps = ir::kUnbounded;  ///< That `synthesize` may simulate in all.
  /// Whether the call itself gave `max_causes`. That of a declared search is for a round of
  /// `refine`.
  bool limits_causes = false;
  std::uint64_t seed = 1;
  std::optional<std::filesystem::path> checkpoint;

  /// Throws `Error` unless the parts fit together.
  void check(ir::Graph& graph) const;

  /// Whether `synthesize` may make linear forms of its features.
  bool derives() const { return search.derive.value_or(true); }
  ir::Controller controller(ir::Graph& graph, std::span<const ir::NodeId> causes) const;
  /// `search`, without the outputs and features that no controller knows in time.
  ir::SearchSettings avoidable_search(const ir::Graph& graph) const;
};

/// A seed that has nothing in common with `seed`, nor with those for other purposes or numbers.
std::uint64_t derive_seed(std::uint64_t seed, std::string_view purpose, std::size_t number = 0);

/// FNV-1a: the same on every machine and in every release.
std::uint64_t stable_hash(std::string_view bytes);

}  // namespace forestl::control
