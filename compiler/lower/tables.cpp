#include "compiler/lower/tables.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "compiler/lower/members.hpp"

namespace forestl::lower {
namespace {

/// Each entry repeats the part of its factors that reads the controls.
bool is_small(const ir::Bucket& bucket, std::span<const ir::Factor> factors) {
  constexpr std::int64_t kAlwaysUnrolled = 4;
  constexpr std::int64_t kMostRepeatedNodes = 1'000;
  std::int64_t nodes = 0;
  for (const std::size_t i : bucket.factors) nodes += std::ssize(factors[i].varying);
  return bucket.entries <= kAlwaysUnrolled ||
         (bucket.entries <= Tables::kMostUnrolled && bucket.entries * nodes <= kMostRepeatedNodes);
}

/// Of all tables together; more would take too much of the stack.
constexpr std::int64_t kMostStoredEntries = 4'096;

}  // namespace

Tables::Tables(Builder& code, Trials& trials, const ir::Controller& controller,
               std::span<const ir::Factor> factors, std::vector<ir::Bucket> buckets,
               std::vector<std::vector<double>> members,
               std::span<const std::optional<Value>> proposal, bool counts)
    : code_(code),
      trials_(trials),
      controller_(controller),
      factors_(factors),
      buckets_(std::move(buckets)),
      members_(std::move(members)),
      proposal_(proposal),
      counts_(counts),
      is_numbered_(controller.is_numbered()),
      cause_cost_(static_cast<double>(members_.size() + 1)),
      tables_(buckets_.size()),
      numbers_(members_.size()),
      indices_(members_.size()) {
  const bool proposes = std::ranges::any_of(proposal, &std::optional<Value>::has_value);
  semiring_ = {.keeps_cost = proposes || controller.fallback == ir::Fallback::Fewest,
               .keeps_allowed = proposes && counts,
               .is_scaled = std::ranges::any_of(buckets_, [](const ir::Bucket& bucket) {
                 return bucket.combinations > 0x1p1000;
               })};
  // Firmware has little stack to spare.
  const double most_cost = cause_cost_ * static_cast<double>(factors.size() + 1);
  const bool fits = is_numbered_ && most_cost < std::numeric_limits<std::int32_t>::max();
  stored_ = fits ? Type::Int32 : Type::Real;
  for (const std::vector<double>& values : members_) values_.emplace_back(values.front());
  for (std::size_t i = 0; i < buckets_.size(); ++i) {
    tables_[i].is_unrolled = is_small(buckets_[i], factors);
  }
}

Tables::Outcome Tables::eliminate() {
  code_.comment("Count the best combinations, one control at a time.");
  for (std::size_t i = 0; i < buckets_.size(); ++i) {
    for (const std::size_t factor : buckets_[i].factors) trials_.prepare(factors_[factor]);
    is_unrolled(i) ? unroll(i) : loop(i);
  }
  std::vector<std::size_t> fixed;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (!factors_[i].controls.empty()) continue;
    trials_.prepare(factors_[i]);
    fixed.push_back(i);
  }
  return conclude(with_factors(semiring_.one(), fixed, true));
}

bool Tables::is_free(std::size_t bucket) const {
  const ir::Bucket& plan = buckets_[bucket];
  return plan.factors.empty() && plan.children.empty() && !is_proposed(plan.control);
}

void Tables::set(std::size_t control, Value index, Value member) {
  if (members_[control].size() == 1) return;
  indices_[control] = index;
  values_[control] = Bounded::any(member);
}

void Tables::unroll(std::size_t bucket) {
  const ir::Bucket& plan = buckets_[bucket];
  each_row(plan.neighbours, true, [&] {
    std::vector<Best> entries;
    each_row({&plan.control, 1}, true, [&] { entries.push_back(entry(bucket, true)); });
    Row& row = tables_[bucket].rows.emplace_back();
    row.sum = semiring_.sum(entries, &row.ties_so_far);
  });
}

void Tables::loop(std::size_t bucket) {
  const ir::Bucket& plan = buckets_[bucket];
  if (is_free(bucket)) {
    const Count all{static_cast<double>(plan.entries)};
    tables_[bucket].rows.push_back({{0.0, all, semiring_.keeps_allowed ? all : Count{0.0}}});
    return;
  }
  for (const std::size_t child : plan.children) {
    if (!is_unrolled(child)) continue;
    allocate(child);
    for (std::size_t i = 0; i < rows(child).size(); ++i) store(child, i, rows(child)[i].sum);
  }
  if (plan.neighbours.empty()) {
    allocate_entries(bucket);
    return tables_[bucket].rows.push_back({sum_in_loop(bucket)});
  }
  allocate(bucket);
  each_row(plan.neighbours, false, [&] {
    const Best sum = sum_in_loop(bucket);
    store(bucket, row_index(plan.neighbours), sum);
  });
}

Best Tables::sum_in_loop(std::size_t bucket) {
  Best sum = semiring_.none();
  std::vector<Variable> cells;
  for (const Bounded* number : semiring_.kept(sum)) {
    cells.push_back(code_.variable(number == &sum.cost ? "least" : "count", number->value));
  }
  const auto so_far = [&] {
    std::size_t i = 0;
    for (Bounded* number : semiring_.kept(sum)) *number = Bounded::amount(cells[i++].get());
    return sum;
  };
  const std::size_t control = buckets_[bucket].control;
  each_row({&control, 1}, false, [&] {
    Best best = entry(bucket, false);
    store_numbers(tables_[bucket].entries, indices_[control], read_by_pick(bucket, best));
    Best next = semiring_.sum(std::array{so_far(), best});
    std::size_t i = 0;
    for (const Bounded* number : semiring_.kept(next)) cells[i++].set(number->value);
  });
  return so_far();
}

void Tables::each_row(std::span<const std::size_t> controls, bool unrolled,
                      const Builder::Block& body) {
  if (controls.empty()) return body();
  const std::size_t control = controls.front();
  const std::vector<double>& members = members_[control];
  if (!unrolled) {
    return code_.for_range(0, members.size(), [&](Value i) {
      set(control, i, member_at(code_, members, i));
      each_row(controls.subspan(1), false, body);
    });
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    numbers_[control] = i;
    values_[control] = members[i];
    each_row(controls.subspan(1), true, body);
  }
}

Best Tables::with_factors(Best best, std::span<const std::size_t> factors, bool unrolled) {
  const bool counts_causes = controller_.fallback == ir::Fallback::Fewest;
  Bounded any = false;
  for (const std::size_t i : factors) {
    const std::pair key{i, unrolled ? row_number(factors_[i].controls) : 0};
    const auto known = unrolled ? verdicts_.find(key) : verdicts_.end();
    const Bounded met =
        known != verdicts_.end() ? known->second : trials_.forbids(factors_[i], values_);
    if (unrolled) verdicts_.emplace(key, met);
    if (counts_causes) best.cost = best.cost + select(met, cause_cost_, 0.0);
    if (!counts_causes || semiring_.keeps_allowed) any = any | met;
  }
  best.allowed.amount = select(any, 0.0, best.allowed.amount);
  if (!semiring_.keeps_cost) {
    best.ties.amount = select(any, 0.0, best.ties.amount);
  } else if (!counts_causes) {
    best.cost = select(any, cause_cost_, best.cost);
  }
  return best;
}

Best Tables::entry(std::size_t bucket) {
  const std::vector<Value>& entries = tables_[bucket].entries;
  if (entries.empty()) return entry(bucket, false);
  Best best = semiring_.one();
  load_numbers(entries, indices_[buckets_[bucket].control], read_by_pick(bucket, best));
  return best;
}

Best Tables::entry(std::size_t bucket, bool unrolled) {
  const ir::Bucket& plan = buckets_[bucket];
  Best best = semiring_.one();
  if (is_proposed(plan.control)) {
    const Bounded is_kept = equals(Bounded::any(*proposal_[plan.control]), values_[plan.control]);
    best.cost = select(is_kept, 0.0, 1.0);
  }
  for (const std::size_t child : plan.children) {
    const std::size_t values = members_[buckets_[child].control].size();
    best = semiring_.product(best, semiring_.message(row_sum(child, unrolled), values));
  }
  return with_factors(best, plan.factors, unrolled);
}

Best Tables::row_sum(std::size_t bucket) const {
  return row_sum(bucket, false);
}

Best Tables::row_sum(std::size_t bucket, bool unrolled) const {
  const std::vector<std::size_t>& neighbours = buckets_[bucket].neighbours;
  const Table& table = tables_[bucket];
  if (neighbours.empty()) return table.rows.front().sum;
  if (unrolled && !table.rows.empty()) return table.rows[row_number(neighbours)].sum;
  const Value row = unrolled ? Value(row_number(neighbours)) : row_index(neighbours);
  Best sum = semiring_.one();
  load_numbers(table.columns, row, semiring_.kept(sum));
  return sum;
}

std::size_t Tables::row_number(std::span<const std::size_t> controls) const {
  std::size_t row = 0;
  for (const std::size_t control : controls)
    row = row * members_[control].size() + numbers_[control];
  return row;
}

Value Tables::row_index(std::span<const std::size_t> controls) const {
  Value row = indices_[controls.front()];
  for (const std::size_t control : controls.subspan(1)) {
    row = row * members_[control].size();
    row = row + indices_[control];
  }
  return row;
}

std::vector<Value> Tables::columns_for(const Best& best, std::span<Bounded* const> numbers,
                                       std::int64_t size) {
  std::vector<Value> columns;
  for (const Bounded* number : numbers) {
    columns.push_back(code_.scratch(number == &best.cost ? "costs" : "counts", stored_, size));
  }
  return columns;
}

void Tables::allocate(std::size_t bucket) {
  Best any;
  tables_[bucket].columns = columns_for(any, semiring_.kept(any), buckets_[bucket].rows);
}

void Tables::store(std::size_t bucket, Value row, Best sum) {
  store_numbers(tables_[bucket].columns, row, semiring_.kept(sum));
}

/// The rest is as in `Semiring::one`, or unread.
std::vector<Bounded*> Tables::read_by_pick(std::size_t bucket, Best& entry) const {
  const bool has_children = !buckets_[bucket].children.empty();
  std::vector<Bounded*> numbers;
  if (semiring_.keeps_cost) numbers.push_back(&entry.cost);
  if (!semiring_.keeps_cost || has_children) numbers.push_back(&entry.ties.amount);
  if (semiring_.is_scaled && has_children) numbers.push_back(&entry.ties.scale);
  return numbers;
}

void Tables::allocate_entries(std::size_t bucket) {
  const ir::Bucket& plan = buckets_[bucket];
  const bool has_choice = members_[plan.control].size() > 1;
  if (plan.factors.empty() || !has_choice || stored_entries_ + plan.entries > kMostStoredEntries)
    return;
  stored_entries_ += plan.entries;
  Best any;
  tables_[bucket].entries = columns_for(any, read_by_pick(bucket, any), plan.entries);
}

void Tables::store_numbers(std::span<const Value> columns, Value index,
                           std::span<Bounded* const> numbers) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Value value = code_.constant(numbers[i]->value);
    code_.store(stored_, columns[i], index, stored_ == Type::Real ? value : to_int(value));
  }
}

void Tables::load_numbers(std::span<const Value> columns, Value index,
                          std::span<Bounded* const> numbers) const {
  FORESTL_ASSERT(columns.size() == numbers.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Value loaded = code_.load(stored_, columns[i], index);
    *numbers[i] = Bounded::amount(stored_ == Type::Real ? loaded : to_real(loaded));
  }
}

/// Joins the groups of controls that nothing links. Past the limit it multiplies their shares,
/// which may underflow, so a dead end is told from each group's own count.
Tables::Outcome Tables::conclude(const Best& fixed) {
  const auto counted = [&](const Best& best) {
    return semiring_.keeps_allowed ? best.allowed : best.ties;
  };
  Bounded allowed = counted(fixed).amount;
  Bounded cost = fixed.cost;
  Bounded fewest_ties = fixed.ties.amount;
  for (std::size_t i = 0; i < buckets_.size(); ++i) {
    const ir::Bucket& plan = buckets_[i];
    if (!plan.neighbours.empty()) continue;
    const Best group = semiring_.message(row_sum(i), members_[plan.control].size());
    cost = cost + group.cost;
    if (!semiring_.keeps_cost) fewest_ties = min(fewest_ties, group.ties.amount);
    if (!counts_) continue;
    const Count count = counted(group);
    allowed = allowed * (is_numbered_ ? count.amount : semiring_.share(count, plan.combinations));
  }
  const Bounded is_dead_end =
      semiring_.keeps_cost ? Bounded(cause_cost_ - 1) < cost : equals(fewest_ties, 0.0);
  if (semiring_.keeps_cost && !semiring_.keeps_allowed) allowed = select(is_dead_end, 0.0, allowed);
  return {allowed,
          {code_.named("is_dead_end", is_dead_end.value), is_dead_end.low, is_dead_end.high}};
}

}  // namespace forestl::lower
