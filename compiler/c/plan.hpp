#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "compiler/lower/program.hpp"

namespace forestl::c {

/// Both ends belong to it.
struct Range {
  std::int64_t low = 0;
  std::int64_t high = 0;
};

/// Decides how each instruction of a function shows in C: not at all if nothing needs it, inside
/// the expression that uses it where that cannot change its value, or as a statement.
class Plan {
 public:
  enum class Place : std::uint8_t {
    Nowhere,
    Repeated,  ///< At each use: constants, parameters and samples.
    Inline,    ///< At its one use, though a statement of its own would do as well.
    Statement,
  };

  /// `for (counter = begin; counter < end; ++counter)`
  struct CountedLoop {
    std::size_t counter;
    std::int64_t begin;
    std::int64_t end;
  };

  explicit Plan(const lower::Function& function);

  Place place(std::size_t instruction) const { return places_[instruction]; }
  /// Whether the value of `instruction` is only compared or multiplied.
  bool is_never_summed(std::size_t instruction) const;
  /// By the position of their `Loop`. What steers them is placed nowhere.
  const std::map<std::size_t, CountedLoop>& counted_loops() const { return counted_loops_; }

 private:
  const lower::Instruction& at(lower::ValueId id) const { return function_[id]; }
  void find_counted_loop(std::size_t loop, std::size_t end, std::vector<bool>& steering);
  void mark_needed(const std::vector<bool>& steering);
  void choose_inlined();
  bool is_free_to_repeat(const lower::Instruction& instruction) const;

  const lower::Function& function_;
  std::vector<Place> places_;
  std::vector<std::vector<std::size_t>> users_;
  std::map<std::size_t, CountedLoop> counted_loops_;
};

/// For each Int that provably fits 32 bits, its range; those are computed as `int32_t`, which
/// spares small processors the work of 64 bits. All others are `uint64_t`, which wraps.
std::vector<std::optional<Range>> narrow_ranges(const lower::Program& program,
                                                const lower::Function& function, const Plan& plan);

}  // namespace forestl::c
