#include "compiler/lower/search.hpp"

#include "compiler/lower/builder.hpp"

namespace forestl::lower {
namespace {

/// The words of an `engine::Partner` and of an `engine::Allowance`.
constexpr int kPartnerWords = 5;
constexpr int kPartnerTruth = 0;
constexpr int kPartnerLimit = 2;
constexpr int kPartnerMissed = 4;
constexpr int kAllowanceShift = 0;
constexpr int kAllowanceLast = 1;
constexpr int kAllowanceRows = 2;

/// A function over truth vectors. Its first parameter is their number of words.
class Kernel : public Builder {
 public:
  Kernel(Program& program, std::string name, Type result)
      : Builder(program, std::move(name), result), words_(parameter("words", Type::Int)) {}

  Value words() const { return words_; }
  Value pointer(std::string name) { return parameter(std::move(name), Type::Pointer); }
  Value integer(std::string name) { return parameter(std::move(name), Type::Int); }
  Value at(Value truth, Value word) { return load(Type::Words, truth, word); }
  Variable lanes(std::string name) {
    return variable(std::move(name), apply(Opcode::Splat, constant(0)));
  }
  void for_each_vector(const std::function<void(Value)>& body) {
    for_range(0, words_, body, kLanes);
  }

 private:
  Value words_;
};

/// Misses in the low half of each lane and false alarms in the high half, so one sum gives both.
Value errors(Value missed, Value false_alarms) {
  return pop_count(missed) + (pop_count(false_alarms) << 32);
}

void lower_count(Program& program) {
  Kernel k(program, "count", Type::Int);
  const Value truth = k.pointer("truth");
  const Value positive = k.pointer("positive");
  const Value negative = k.pointer("negative");
  const Variable total = k.lanes("total");
  k.for_each_vector([&](Value word) {
    const Value holds = k.at(truth, word);
    total.set(total.get() + errors(k.at(positive, word) & ~holds, k.at(negative, word) & holds));
  });
  k.finish(sum_lanes(total.get()));
}

void lower_widen(Program& program) {
  Kernel k(program, "widen", Type::Int);
  const Value left = k.pointer("left");
  const Value right = k.pointer("right");
  const Value out = k.pointer("out");
  const Value surely = k.pointer("surely");
  const Value positive = k.pointer("positive");
  const Value negative = k.pointer("negative");
  const Variable total = k.lanes("total");
  k.for_each_vector([&](Value word) {
    const Value holds = k.at(left, word) | k.at(right, word);
    k.store(Type::Words, out, word, holds);
    const Value false_alarms = k.at(negative, word) & k.at(surely, word);
    total.set(total.get() + errors(k.at(positive, word) & ~holds, false_alarms));
  });
  k.finish(sum_lanes(total.get()));
}

void lower_blend(Program& program) {
  Kernel k(program, "blend", Type::Int);
  const Value left = k.pointer("left");
  const Value right = k.pointer("right");
  const Value added = k.pointer("added");
  const Value flipped = k.pointer("flipped");
  const Value out = k.pointer("out");
  const Value multipliers = k.at(k.pointer("multipliers"), 0);
  const Variable hash = k.variable("hash", multipliers);
  k.for_each_vector([&](Value word) {
    const Value both = k.at(left, word) & k.at(right, word);
    const Value holds = (both | k.at(added, word)) ^ k.at(flipped, word);
    k.store(Type::Words, out, word, holds);
    const Value mixed = (hash.get() ^ holds) * multipliers;
    hash.set(mixed ^ (mixed >> 29));
  });
  k.finish(sum_lanes(hash.get() * multipliers));
}

void lower_advance(Program& program) {
  Kernel k(program, "advance", Type::Void);
  const Value term = k.pointer("term");
  const Value steps = k.integer("steps");
  const Value held = k.pointer("held");
  const Value added = k.pointer("added");
  const Value out = k.pointer("out");
  const Variable before = k.lanes("before");
  k.for_each_vector([&](Value word) {
    const Value now = k.at(term, word);
    const Value carried = apply(Opcode::SlideLanes, before.get(), now) >> (64 - steps);
    k.store(Type::Words, out, word,
            (((now << steps) | carried) & k.at(held, word)) | k.at(added, word));
    before.set(now);
  });
  k.finish();
}

void lower_enclose(Program& program) {
  Kernel k(program, "enclose", Type::Int);
  const Value truth = k.pointer("truth");
  const Value all = k.pointer("all");
  const Value any = k.pointer("any");
  const Variable total = k.lanes("total");
  k.for_each_vector([&](Value word) {
    const Value holds = k.at(truth, word);
    const Value in_all = k.at(all, word) & holds;
    const Value in_any = k.at(any, word) | holds;
    k.store(Type::Words, all, word, in_all);
    k.store(Type::Words, any, word, in_any);
    total.set(total.get() + errors(in_all, in_any));
  });
  k.finish(sum_lanes(total.get()));
}

/// Counts the rows of `mask` at which two vectors both hold, but gives up once past `limit`.
Value count_up_to(Kernel& k, Value left, Value right, Value mask, Value limit) {
  const Variable word = k.variable("word", k.constant(0));
  const Variable total = k.variable("total", k.constant(0));
  k.loop([&] {
    const Value here = word.get();
    const Value rows = k.at(left, here) & k.at(right, here) & k.at(mask, here);
    total.set(total.get() + sum_lanes(pop_count(rows)));
    word.set(here + kLanes);
    k.exit_unless((total.get() <= limit) & (word.get() < k.words()));
  });
  return total.get();
}

/// The most false alarms that go with `misses`.
Value allowed(Kernel& k, Value allowance, Value misses) {
  const Value shift = k.load(Type::Int, allowance, kAllowanceShift);
  const Value row = min(misses >> shift, k.load(Type::Int, allowance, kAllowanceLast));
  return k.load(Type::Int, allowance, row + kAllowanceRows);
}

/// Declares the last parameters of a kernel that gives the first partner that passes a test. The
/// test gets a partner, and clears its variable if that passes.
void find_partner(Kernel& k, const std::function<void(Value, const Variable&)>& test) {
  const Value partners = k.pointer("partners");
  const Value begin = k.integer("begin");
  const Value end = k.integer("end");
  const Variable index = k.variable("index", begin);
  k.loop([&] {
    k.exit_unless(index.get() < end);
    const Variable fails = k.variable("fails", k.constant(true));
    test(offset(partners, index.get() * (kPartnerWords * size_of(Type::Int))), fails);
    k.exit_unless(fails.get());
    index.set(index.get() + 1);
  });
  k.finish(index.get());
}

void lower_next_partner(Program& program) {
  Kernel k(program, "next_partner", Type::Int);
  const Value truth = k.pointer("truth");
  const Value limit = k.integer("limit");
  const Value positive = k.pointer("positive");
  const Value negative = k.pointer("negative");
  const Value allowance = k.pointer("allowance");
  find_partner(k, [&](Value partner, const Variable& fails) {
    const Value other = k.load(Type::Pointer, partner, kPartnerTruth);
    const Value most = min(limit, k.load(Type::Int, partner, kPartnerLimit));
    const Value false_alarms = count_up_to(k, truth, other, negative, most);
    k.when(false_alarms <= most, [&] {
      const Variable missed = k.lanes("missed");
      k.for_each_vector([&](Value word) {
        const Value holds = k.at(truth, word) & k.at(other, word);
        missed.set(missed.get() + pop_count(k.at(positive, word) & ~holds));
      });
      fails.set(false_alarms > allowed(k, allowance, sum_lanes(missed.get())));
    });
  });
}

void lower_next_packed_partner(Program& program) {
  Kernel k(program, "next_packed_partner", Type::Int);
  const Value truth = k.pointer("truth");
  const Value packed_words = k.integer("packed_words");
  const Value own = k.pointer("missed");
  const Value negative = k.pointer("negative");
  const Value allowance = k.pointer("allowance");
  find_partner(k, [&](Value partner, const Variable& fails) {
    const Value theirs = k.load(Type::Pointer, partner, kPartnerMissed);
    const Variable missed = k.lanes("either");
    const auto add = [&](Value word) {
      missed.set(missed.get() + pop_count(k.at(own, word) | k.at(theirs, word)));
    };
    k.for_range(0, packed_words, add, kLanes);
    const Value most = allowed(k, allowance, sum_lanes(missed.get()));
    k.when(most >= 0, [&] {
      const Value other = k.load(Type::Pointer, partner, kPartnerTruth);
      fails.set(count_up_to(k, truth, other, negative, most) > most);
    });
  });
}

}  // namespace

Program lower_search_kernels() {
  Program program{.name = "search kernels"};
  lower_count(program);
  lower_widen(program);
  lower_blend(program);
  lower_advance(program);
  lower_enclose(program);
  lower_next_partner(program);
  lower_next_packed_partner(program);
  return program;
}

}  // namespace forestl::lower
