#include "compiler/lower/pick.hpp"

#include <iterator>
#include <map>
#include <span>
#include <utility>

#include "compiler/lower/members.hpp"
#include "compiler/lower/random.hpp"

namespace forestl::lower {
namespace {

/// The values of a control lie side by side on a line, each as wide as it has ties, and a random
/// point picks one. For numbered combinations all widths are whole and the point has 48 bits, so
/// nothing is rounded, and its distance from the start of that value is the next control's point.
class Picker {
 public:
  Picker(Builder& code, Tables& tables, const Bounded& takes_any, const PickSource& source)
      : code_(code),
        tables_(tables),
        buckets_(tables.buckets()),
        takes_any_(takes_any),
        bits_(source.bits),
        fractions_(source.fractions),
        controls_(buckets_.size()),
        reached_(buckets_.size()),
        is_indexed_(buckets_.size()) {
    for (std::size_t i = 0; i < buckets_.size(); ++i) {
      if (tables.is_unrolled(i)) continue;
      for (const std::size_t control : buckets_[i].neighbours) is_indexed_[control] = true;
    }
  }

  std::vector<Value> run() {
    code_.comment("Pick one of them at random, in the reverse order.");
    if (tables_.is_numbered() && fractions_.empty()) return unrank();
    for (std::size_t i = buckets_.size(); i-- > 0;) {
      const Bounded fraction = size(i) > 1 ? fraction_for(buckets_[i].control) : 0.0;
      if (tables_.is_unrolled(i)) {
        pick_by_rows(i, fraction);
      } else {
        place_point(fraction, ties(i), size(i));
        pick(i, 1.0, 1);
      }
    }
    return controls_;
  }

 private:
  /// A bucket whose neighbours are picked, while its own control is not.
  struct Open {
    Bounded ties;
    Bounded product;  ///< With the ties of the earlier ones.
  };

  double size(std::size_t bucket) const {
    return static_cast<double>(tables_.members(buckets_[bucket].control).size());
  }

  std::vector<Value> unrank() {
    double combinations = 1;
    for (std::size_t i = 0; i < buckets_.size(); ++i) {
      combinations *= size(i);
      if (buckets_[i].neighbours.empty()) open(i);
    }
    const Bounded fraction = draw();
    place_point(fraction, open_ties(), combinations);
    for (std::size_t i = buckets_.size(); i-- > 0;) {
      open_.erase(i);
      combinations /= size(i);
      const Bounded start = pick(i, open_ties(), combinations);
      if (i > 0 && !start.is(0)) point_ = code_.named("point", point_ - start.value);
      for (const std::size_t child : buckets_[i].children) open(child);
    }
    return controls_;
  }

  Bounded open_ties() const { return open_.empty() ? 1.0 : open_.rbegin()->second.product; }

  void open(std::size_t bucket) {
    // Nothing waits behind the very next bucket, so its ties would go unread.
    const bool is_next = !buckets_[bucket].neighbours.empty() && bucket + 1 == last_picked_;
    if (is_next) return;
    for (auto i = open_.emplace(bucket, Open{ties(bucket), 1.0}).first; i != open_.end(); ++i) {
      i->second.product =
          i->second.ties * (i == open_.begin() ? 1.0 : std::prev(i)->second.product);
    }
  }

  Bounded fraction_for(std::size_t control) {
    return fractions_.empty() ? draw() : Bounded{fractions_[control], 0, 1 - 0x1p-32};
  }

  /// In [0, 1), with 32 bits.
  Bounded draw() {
    const bool is_upper = draws_ % 2 == 0;
    if (is_upper)
      word_ = tables_.is_numbered() ? bits_ : random_bits(bits_, code_.constant(draws_ / 2));
    ++draws_;
    const Value half = is_upper ? word_ >> 32 : word_ & 0xFFFFFFFFU;
    return {code_.named("fraction", to_real(half) * 0x1p-32), 0, 1 - 0x1p-32};
  }

  /// Below `ties`, or below `all` if any combination will do.
  void place_point(const Bounded& fraction, const Bounded& ties, double all) {
    point_ = code_.named("point", code_.constant((fraction * select(takes_any_, all, ties)).value));
  }

  /// Of the row that the picked neighbours name.
  Bounded ties(std::size_t bucket) {
    if (!tables_.is_unrolled(bucket)) return tables_.row_sum(bucket).ties.amount;
    return ties_up_to(bucket, tables_.rows(bucket).front().ties_so_far.size() - 1);
  }

  Bounded ties_up_to(std::size_t bucket, std::size_t value) {
    std::vector<Bounded> column;
    for (const Tables::Row& row : tables_.rows(bucket)) column.push_back(row.ties_so_far[value]);
    return at_picked_row(bucket, std::move(column));
  }

  Bounded at_picked_row(std::size_t bucket, std::vector<Bounded> column) const {
    const std::vector<std::size_t>& neighbours = buckets_[bucket].neighbours;
    for (auto control = neighbours.rbegin(); control != neighbours.rend(); ++control) {
      const std::size_t values = tables_.members(*control).size();
      std::vector<Bounded> rest;
      for (std::size_t i = 0; i < column.size(); i += values) {
        rest.push_back(picked_among(*control, std::span(column).subspan(i, values)));
      }
      column = std::move(rest);
    }
    return column.front();
  }

  Bounded picked_among(std::size_t control, std::span<const Bounded> options) const {
    Bounded result = options.front();
    for (std::size_t i = 1; i < options.size(); ++i) {
      result = select(reached_[control][i - 1], options[i], result);
    }
    return result;
  }

  /// A tie is `width` wide, and if any combination will do, a value is `stride` wide. Gives where
  /// the picked value starts.
  Bounded pick(std::size_t bucket, const Bounded& width, double stride) {
    last_picked_ = bucket;
    if (tables_.is_unrolled(bucket)) return pick_unrolled(bucket, width, stride);
    if (!tables_.is_free(bucket)) return pick_in_loop(bucket, width, stride);
    const Value each = select(takes_any_, stride, width).value;
    const Value index = to_int(point_ / each);
    take(buckets_[bucket].control, index);
    return Bounded::amount(to_real(index) * each);
  }

  Bounded pick_unrolled(std::size_t bucket, const Bounded& width, double stride) {
    const std::size_t control = buckets_[bucket].control;
    std::vector<Bounded> starts{0.0};
    for (std::size_t i = 1; i < tables_.members(control).size(); ++i) {
      starts.push_back(
          select(takes_any_, static_cast<double>(i) * stride, ties_up_to(bucket, i - 1) * width));
      reached_[control].push_back(Bounded::truth(point_ >= starts.back().value));
    }
    take_reached(control);
    return bucket > 0 ? picked_among(control, starts) : 0.0;
  }

  /// Picks in every row, and only then looks at the neighbours. Along a chain, each control thus
  /// waits for the one before it no longer than a select takes.
  void pick_by_rows(std::size_t bucket, const Bounded& fraction) {
    const std::size_t control = buckets_[bucket].control;
    std::vector<std::vector<Bounded>> columns(tables_.members(control).size() - 1);
    for (const Tables::Row& row : tables_.rows(bucket)) {
      const Bounded point = fraction * row.ties_so_far.back();
      for (std::size_t i = 0; i < columns.size(); ++i)
        columns[i].push_back(!(point < row.ties_so_far[i]));
    }
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const Bounded is_reached = at_picked_row(bucket, columns[i]);
      const double start = static_cast<double>(i + 1) / size(bucket);
      reached_[control].push_back(
          takes_any_.is(0) ? is_reached : select(takes_any_, !(fraction < start), is_reached));
    }
    take_reached(control);
  }

  void take_reached(std::size_t control) {
    const std::span<const double> members = tables_.members(control);
    Value index = code_.constant(0);
    for (std::size_t i = 1; is_indexed_[control] && i < members.size(); ++i) {
      index = index + to_int(code_.constant(reached_[control][i - 1].value));
    }
    Value member = code_.constant(members.front());
    for (std::size_t i = 1; i < members.size(); ++i) {
      member = select(code_.constant(reached_[control][i - 1].value), members[i], member);
    }
    tables_.set(control, index, controls_[control] = code_.named("picked", member));
  }

  Bounded pick_in_loop(std::size_t bucket, const Bounded& width, double stride) {
    const std::size_t control = buckets_[bucket].control;
    const std::span<const double> members = tables_.members(control);
    const Best row = tables_.row_sum(bucket);
    const Variable seen = code_.variable("seen", 0.0);
    const Variable start = code_.variable("start", 0.0);
    const Variable index = code_.variable("index", 0);
    code_.for_range(0, members.size() - 1, [&](Value i) {
      tables_.set(control, i, member_at(code_, members, i));
      const Bounded ties = Semiring::ties_in(tables_.entry(bucket), row);
      const Value span = select(takes_any_, stride, ties * width).value;
      const Value end = seen.get() + span;
      const Value is_passed = point_ >= end;
      seen.set(end);
      start.set(select(is_passed, end, start.get()));
      index.set(index.get() + to_int(is_passed));
    });
    take(control, index.get());
    return Bounded::amount(start.get());
  }

  void take(std::size_t control, Value index) {
    const std::span<const double> members = tables_.members(control);
    controls_[control] = code_.named("picked", member_at(code_, members, index));
    tables_.set(control, index, controls_[control]);
    if (std::ssize(members) > Tables::kMostUnrolled) return;
    for (std::size_t i = 1; i < members.size(); ++i) {
      reached_[control].push_back(Bounded::truth(index >= i));
    }
  }

  Builder& code_;
  Tables& tables_;
  const std::vector<ir::Bucket>& buckets_;
  Bounded takes_any_;
  Value bits_;
  std::span<const Value> fractions_;
  Value word_;  ///< Each half of it is one draw.
  std::size_t draws_ = 0;
  Value point_;
  std::size_t last_picked_ = 0;
  std::map<std::size_t, Open> open_;

  // By control.
  std::vector<Value> controls_;
  std::vector<std::vector<Bounded>> reached_;  ///< Whether its index is at least 1, at least 2...
  std::vector<bool> is_indexed_;               ///< Whether a table in memory needs its index.
};

}  // namespace

std::vector<Value> pick_controls(Builder& code, Tables& tables, const Bounded& takes_any,
                                 const PickSource& source) {
  return Picker(code, tables, takes_any, source).run();
}

}  // namespace forestl::lower
