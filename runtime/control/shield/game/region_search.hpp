#pragma once

#include <cstddef>
#include <cstdint>
#include <set>

#include "runtime/control/shield/game/choice_tree.hpp"

namespace forestl::control {

/// Branch and bound for the region around `seed` that holds the most `losing` choices and no `safe`
/// one. Of equal regions, that with fewer operators wins, and then the one that was found first.
class RegionSearch {
 public:
  RegionSearch(const ChoiceSpace& space, const ChoiceTree& losing, const ChoiceTree& safe,
               Choice seed)
      : space_(space), losing_(losing), safe_(safe), seed_(seed) {}

  /// Each tries up to `regions` regions for each number of operators.
  void try_plain(std::size_t regions) { deepen({}, regions); }
  void try_with(const Form& form, std::size_t regions);

  /// The losing choices in `best`; 0 if there is no region yet.
  std::size_t gain() const { return gain_; }
  const Region& best() const { return best_; }

 private:
  void deepen(const Region& start, std::size_t regions);
  void narrow(const Region& region, std::size_t gain);
  std::vector<Region> without(const Region& region, Choice spared) const;
  std::vector<Region> with_control(const Region& region) const;

  const ChoiceSpace& space_;
  const ChoiceTree& losing_;
  const ChoiceTree& safe_;
  Choice seed_;
  std::int64_t most_operators_ = 0;
  std::size_t most_regions_ = 0;
  std::set<Region> tried_;
  Region best_;
  std::size_t gain_ = 0;
};

}  // namespace forestl::control
