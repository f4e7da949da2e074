#pragma once

#include <span>
#include <vector>

#include "runtime/control/fingerprint.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// The finished rounds of a run, kept in the file `Problem::checkpoint`. docs/control.md has the
/// format; a release may add a version, but goes on reading the earlier ones.
class Checkpoint {
 public:
  Checkpoint(ir::Graph& graph, const Problem& problem, Method method);

  /// The saved rounds. Creates the file if there is none, so that a bad path fails at once. Throws
  /// `Error`, and leaves the file alone, if it is damaged or belongs to another problem.
  std::vector<Round> open() const;
  void save(std::span<const Round> rounds) const;

 private:
  ir::Graph& graph_;
  std::filesystem::path path_;
  Fingerprint fingerprint_;
};

}  // namespace forestl::control
