#include "runtime/mining/exact/space.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

/// A larger level is quicker to make again in the cache, on all threads, than to store and read.
constexpr double kMostStored = 1 << 21;
constexpr double kWordsWorthSlicing = 1 << 23;
constexpr double kMostSlices = 8;

void visit_blocks(Block formulas, std::size_t most, const Space::Visit& each) {
  for (std::size_t begin = 0; begin < formulas.size(); begin += most) {
    each(formulas.subspan(begin, std::min(most, formulas.size() - begin)));
  }
}

}  // namespace

Space::Space(const BitLayout& layout, std::span<const Atom> atoms, Vectors& atom_truths,
             Equals equals, const MemoryPlan& memory, SearchControl& control)
    : layout_(layout),
      equals_(equals),
      bytes_left_(memory.stored_bytes -
                  std::min(memory.stored_bytes, atoms.size() * Index::footprint(layout))),
      batch_(memory.batch),
      threads_(memory.threads),
      control_(control) {
  FORESTL_ASSERT(!atoms.empty() && atoms.size() == atom_truths.size());
  Index& level = levels_.emplace_back(layout, atoms.size(), equals);
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const ir::Op op = i == 0 ? ir::Op::True : ir::Op::NonZero;
    level.add({.root = {.op = op, .low = static_cast<std::int64_t>(i)},
               .truth = atom_truths[i],
               // This also clears the bits past the last row.
               .hash = layout.both(atom_truths[i], layout.all(), atom_truths[i]),
               .reads_label_now = atoms[i].reads_label});
  }
}

void Space::prepare(std::size_t level) {
  while (!is_stored(level) && store_next_level()) {
  }
}

bool Space::store_next_level() {
  const double most = size(levels_.size());
  double smallest = most + 1;
  for (const Index& level : levels_) {
    const auto count = static_cast<double>(level.formulas().size());
    if (count > 0) smallest = std::min(smallest, count);
  }
  // Slices differ in size by up to one operand.
  const bool sliced = most * static_cast<double>(layout_.words) > kWordsWorthSlicing;
  const double slices = sliced ? std::clamp(std::floor(smallest / 4), 1.0, kMostSlices) : 1;
  const double capacity = std::ceil(sliced ? most / slices + most / smallest : most) + 1;
  const double bytes = slices * capacity * static_cast<double>(Index::footprint(layout_));
  if (most > kMostStored || bytes > static_cast<double>(bytes_left_)) return false;
  bytes_left_ -= static_cast<std::size_t>(bytes);

  std::vector<std::optional<Pool>> pools(static_cast<std::size_t>(slices));
  parallel_for(threads_, pools.size(), [&](std::size_t slice, int) {
    Pool& pool = pools[slice].emplace(layout_, static_cast<std::size_t>(capacity), equals_);
    generate(levels_.size(), {slice, pools.size()}, pool, {});
  });
  Index& level = pools.size() == 1
                     ? levels_.emplace_back(std::move(pools.front()->index))
                     : levels_.emplace_back(layout_, static_cast<std::size_t>(most), equals_);
  for (std::optional<Pool>& pool : pools) {
    truths_.push_back(std::move(pool->truths));
    if (pools.size() == 1) break;
    for (const Formula& formula : pool->index.formulas()) level.add(formula);
  }
  return true;
}

bool Space::ends_before(std::size_t level) const {
  // Of the operands of a formula, one has at least half of the remaining operators.
  const auto last = std::find_if(levels_.rbegin(), levels_.rend(),
                                 [](const Index& stored) { return !stored.formulas().empty(); });
  const auto in_use = static_cast<std::size_t>(levels_.rend() - last);
  return level >= in_use && levels_.size() >= 2 * in_use;
}

double Space::size(std::size_t level) const {
  std::vector<double> sizes;
  for (const Index& stored : levels_)
    sizes.push_back(static_cast<double>(stored.formulas().size()));
  return count_formulas(std::move(sizes), count_intervals(layout_), level);
}

std::size_t Space::most_slices(std::size_t level) const {
  return std::max<std::size_t>(levels_[std::min(level, levels_.size() - 1)].formulas().size(), 1);
}

void Space::visit(std::size_t level, Slice slice, std::size_t most, const Visit& each) const {
  FORESTL_ASSERT(slice.index < slice.count && most > 0);
  const Visit unless_expired = [&](Block block) {
    if (!control_.expired()) each(block);
  };
  if (is_stored(level)) {
    const Block all = levels_[level].formulas();
    const std::size_t begin = all.size() * slice.index / slice.count;
    const std::size_t end = all.size() * (slice.index + 1) / slice.count;
    visit_blocks(all.subspan(begin, end - begin), most, unless_expired);
    return;
  }
  Pool batch(layout_, batch_, equals_);
  generate(level, slice, batch, [&] {
    visit_blocks(batch.index.formulas(), most, unless_expired);
    batch.index.clear();
  });
}

void Space::generate(std::size_t level, Slice slice, Pool& pool,
                     const std::function<void()>& flush) const {
  Generator generator(layout_, equals_, levels_, pool, flush);
  for (std::size_t lesser = 0; 2 * lesser < level; ++lesser) {
    visit(level - 1 - lesser, slice, batch_, [&](Block ones) {
      visit(lesser, {}, batch_, [&](Block partners) {
        for (const Formula& one : ones) {
          for (const Formula& partner : partners) {
            if (control_.expired()) return;
            generator.combine(one, partner);
          }
        }
        // What was made points to these blocks, which may be batches that are about to go.
        if (flush) flush();
      });
    });
  }
}

double count_formulas(std::vector<double> sizes, double intervals, std::size_t level) {
  while (sizes.size() <= level && std::isfinite(sizes.back())) {
    double pairs = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) pairs += sizes[i] * sizes[sizes.size() - 1 - i];
    sizes.push_back((1 + 2 * intervals) * sizes.back() + (2 + intervals) * pairs);
  }
  return sizes[std::min(level, sizes.size() - 1)];
}

double count_intervals(const BitLayout& layout) {
  const auto lows = static_cast<double>(layout.lower_bounds);
  return lows * (static_cast<double>(layout.times.size()) - (lows - 1) / 2);
}

}  // namespace forestl::mining
