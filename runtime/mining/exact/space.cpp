#include "runtime/mining/exact/space.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "grammar/diagnostic.hpp"

namespace forestl::mining {
namespace {

/// A larger level is quicker to make again in the cache, on all threads, than to store and read.
constexpr double kMostStored = 1 << 21;

void visit_blocks(Block formulas, std::size_t most, const Space::Visit& each) {
  for (std::size_t begin = 0; begin < formulas.size(); begin += most) {
    each(formulas.subspan(begin, std::min(most, formulas.size() - begin)));
  }
}

/// Atoms may pass a small budget as long as they are no larger than the data that they come from.
void check_atoms_fit(const Problem& problem, std::size_t atoms, std::size_t bytes_each) {
  const data::Dataset& dataset = problem.dataset;
  const std::size_t data_bytes = dataset.rows() * dataset.columns.size() * sizeof(double);
  const std::size_t bytes = atoms * bytes_each;
  if (bytes <= std::max({problem.context.memory_budget, data_bytes, std::size_t{1} << 20})) return;
  throw Error(fmt::format("the {} comparisons that the search starts from need {} MiB, which is "
                          "past the memory budget",
                          atoms, bytes >> 20U),
              "give signals smaller domains, list some under `ignore`, or raise the budget");
}

}  // namespace

Space::Space(Problem& problem, const Frame& frame, std::span<const Atom> atoms, Equals equals,
             std::size_t bytes, std::size_t batch, Watch& watch)
    : frame_(frame),
      equals_(equals),
      bytes_left_(bytes - std::min(bytes, atoms.size() * Pool::footprint(frame))),
      batch_(batch),
      watch_(watch) {
  check_atoms_fit(problem, atoms.size(), Pool::footprint(frame));
  Pool& pool = levels_.emplace_back(frame, atoms.size());
  Vectors truth = frame.vectors(1);
  for (std::size_t i = 0; i < atoms.size() && !watch.expired(); ++i) {
    const data::Truth verdicts = problem.evaluator.verdicts(atoms[i].formula);
    const std::uint64_t hash = frame.both(verdicts.words(), frame.all(), truth[0]);
    const bool is_true = problem.context.graph[atoms[i].formula].op == ir::Op::True;
    const Formula atom{.root = {.op = is_true ? ir::Op::True : ir::Op::NonZero,
                                .low = static_cast<std::int64_t>(i)},
                       .truth = truth[0],
                       .reads_label_now = atoms[i].reads_label};
    equals == Equals::Merge ? pool.merge(atom, hash) : pool.append(atom);
  }
}

void Space::prepare(std::size_t level) {
  while (!is_stored(level)) {
    const double most = size(levels_.size());
    const auto footprint = static_cast<double>(Pool::footprint(frame_));
    if (most > kMostStored || most * footprint > static_cast<double>(bytes_left_)) return;
    bytes_left_ -= static_cast<std::size_t>(most * footprint);
    Pool pool(frame_, static_cast<std::size_t>(most) + 1);
    generate(levels_.size(), {}, pool, {});
    levels_.push_back(std::move(pool));
  }
}

bool Space::ends_before(std::size_t level) const {
  // Of the operands of a formula, one has at least half of the remaining operators.
  const auto last = std::find_if(levels_.rbegin(), levels_.rend(),
                                 [](const Pool& pool) { return !pool.formulas().empty(); });
  const auto in_use = static_cast<std::size_t>(levels_.rend() - last);
  return level >= in_use && levels_.size() >= 2 * in_use;
}

double Space::size(std::size_t level) const {
  std::vector<double> sizes;
  for (const Pool& pool : levels_) sizes.push_back(static_cast<double>(pool.formulas().size()));
  return count_formulas(std::move(sizes), count_intervals(frame_), level);
}

std::size_t Space::most_slices(std::size_t level) const {
  return std::max<std::size_t>(levels_[std::min(level, levels_.size() - 1)].formulas().size(), 1);
}

void Space::visit(std::size_t level, Slice slice, std::size_t most, const Visit& each) const {
  const Visit unless_expired = [&](Block block) {
    if (!watch_.expired()) each(block);
  };
  if (is_stored(level)) {
    const Block all = levels_[level].formulas();
    const std::size_t begin = all.size() * slice.index / slice.count;
    const std::size_t end = all.size() * (slice.index + 1) / slice.count;
    visit_blocks(all.subspan(begin, end - begin), most, unless_expired);
    return;
  }
  Pool batch(frame_, batch_);
  generate(level, slice, batch, [&] {
    visit_blocks(batch.formulas(), most, unless_expired);
    batch.clear();
  });
}

void Space::generate(std::size_t level, Slice slice, Pool& pool,
                     const std::function<void()>& flush) const {
  Generator generator(frame_, equals_, levels_, pool, flush);
  for (std::size_t lesser = 0; 2 * lesser < level; ++lesser) {
    visit(level - 1 - lesser, slice, batch_, [&](Block ones) {
      visit(lesser, {}, batch_, [&](Block partners) {
        for (const Formula& one : ones) {
          for (const Formula& partner : partners) {
            if (watch_.expired()) return;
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

double count_intervals(const Frame& frame) {
  const auto lows = static_cast<double>(frame.lower_bounds);
  return lows * (static_cast<double>(frame.times.size()) - (lows - 1) / 2);
}

}  // namespace forestl::mining
