#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "compiler/engine/engine.hpp"

namespace forestl::engine {

using Word = std::uint64_t;

/// The rows at which a formula should hold, and those at which it should not.
struct Masks {
  const Word* positive = nullptr;
  const Word* negative = nullptr;
};

struct Errors {
  std::int64_t misses = 0;
  std::int64_t false_alarms = 0;
};

/// The most false alarms that a candidate may have for its misses. The kernels read this layout.
struct Allowance {
  static constexpr int kRowBits = 6;

  std::int64_t shift = 0;  ///< Row r stands for all misses m with m >> shift == r.
  std::int64_t last = 0;   ///< The row for any more misses, which allows nothing.
  std::array<std::int64_t, (1U << kRowBits) + 1> rows{-1};

  /// Negative if the misses alone are too many.
  std::int64_t operator[](std::int64_t misses) const {
    return rows[std::min(static_cast<std::size_t>(misses >> shift),
                         static_cast<std::size_t>(last))];
  }
  bool allows(Errors errors) const { return errors.false_alarms <= (*this)[errors.misses]; }
};

/// One operand of a conjunction. The kernels read this layout.
struct Partner {
  const Word* truth = nullptr;
  std::int64_t false_alarms = 0;
  std::int64_t limit = 0;  ///< The most false alarms that its own misses leave a conjunction.
  std::size_t operand = 0;
  const Word* missed = nullptr;  ///< The positive rows at which it fails, if those are packed.
};

/// The search's inner loops over truth vectors of `words` words, a positive multiple of 8, and
/// fewer than 2^32 rows. An `out` may be one of the inputs. Safe to use from several threads.
class SearchKernels {
 public:
  SearchKernels(Engine& engine, std::size_t words);

  Errors count(const Word* truth, Masks masks) const {
    return unpack(count_(words_, truth, masks.positive, masks.negative));
  }

  /// Writes `left | right`. Gives the misses of that and the false alarms of `surely`.
  Errors widen(const Word* left, const Word* right, Word* out, const Word* surely,
               Masks masks) const {
    return unpack(widen_(words_, left, right, out, surely, masks.positive, masks.negative));
  }

  /// Writes `((left & right) | added) ^ flipped`, and gives its hash.
  std::uint64_t blend(const Word* left, const Word* right, const Word* added, const Word* flipped,
                      Word* out) const {
    return blend_(words_, left, right, added, flipped, out, kMultipliers.data());
  }

  /// Writes `(held & later) | added`, where `later` is `term` moved on by 1 to 63 `steps`.
  void advance(const Word* term, std::int64_t steps, const Word* held, const Word* added,
               Word* out) const {
    advance_(words_, term, steps, held, added, out);
  }

  /// Takes `truth` into `all` by `and` and into `any` by `or`, and counts the rows of each.
  std::pair<std::int64_t, std::int64_t> enclose(const Word* truth, Word* all, Word* any) const {
    const auto [in_all, in_any] = unpack(enclose_(words_, truth, all, any));
    return {in_all, in_any};
  }

  /// The first partner from `begin` on whose conjunction with `truth` stays within `allowance` and
  /// has at most `limit` false alarms; `partners.size()` if there is none.
  std::size_t next_partner(const Word* truth, std::int64_t limit, std::span<const Partner> partners,
                           std::size_t begin, Masks masks, const Allowance& allowance) const {
    return next_partner_(words_, truth, limit, masks.positive, masks.negative, &allowance,
                         partners.data(), begin, partners.size());
  }

  /// The same where positive rows are few. `missed` has those at which `truth` fails, packed as the
  /// partners' are. Misses are then quick to count, and leave few false alarms to look for.
  std::size_t next_partner(const Word* truth, std::span<const Word> missed,
                           std::span<const Partner> partners, std::size_t begin, Masks masks,
                           const Allowance& allowance) const {
    return next_packed_partner_(words_, truth, missed.size(), missed.data(), masks.negative,
                                &allowance, partners.data(), begin, partners.size());
  }

 private:
  using In = const Word*;

  /// Odd, and different in each lane, so that a hash depends on where a word stands.
  alignas(64) static constexpr std::array<Word, 8> kMultipliers{
      0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xD6E8FEB86659FD93,
      0xC2B2AE3D27D4EB4F, 0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53, 0xA0761D6478BD642F};

  static Errors unpack(std::uint64_t both) {
    return {static_cast<std::int64_t>(both & 0xFFFFFFFFU), static_cast<std::int64_t>(both >> 32U)};
  }

  SearchKernels(const std::shared_ptr<const Module>& module, std::size_t words);

  std::size_t words_;
  Routine<std::uint64_t(std::size_t, In, In, In)> count_;
  Routine<std::uint64_t(std::size_t, In, In, Word*, In, In, In)> widen_;
  Routine<std::uint64_t(std::size_t, In, In, In, In, Word*, In)> blend_;
  Routine<void(std::size_t, In, std::int64_t, In, In, Word*)> advance_;
  Routine<std::uint64_t(std::size_t, In, Word*, Word*)> enclose_;
  Routine<std::size_t(std::size_t, In, std::int64_t, In, In, const Allowance*, const Partner*,
                      std::size_t, std::size_t)>
      next_partner_;
  Routine<std::size_t(std::size_t, In, std::size_t, In, In, const Allowance*, const Partner*,
                      std::size_t, std::size_t)>
      next_packed_partner_;
};

}  // namespace forestl::engine
