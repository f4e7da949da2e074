#include "compiler/lower/block.hpp"

#include <vector>

#include "compiler/lower/arithmetic.hpp"
#include "compiler/lower/builder.hpp"
#include "compiler/lower/moving.hpp"

namespace forestl::lower {
namespace {

using ir::Op;

/// `p since q`, a word at a time. It is the carry chain of an addition in which q generates a
/// carry and p passes it on.
class Sustain {
 public:
  explicit Sustain(Builder& code) : carry_(code.variable("carry", 0)) {}

  Value operator()(Value p, Value q) const {
    const Value either = p | q;
    const Value carries = (either + q + carry_.get()) ^ either ^ q;
    const Value holds = q | (p & carries);
    carry_.set(holds >> 63);
    return holds;
  }

 private:
  Variable carry_;
};

/// `once[0,reach] q` across trace borders, a word at a time: six doublings inside the word, and
/// a count of the steps that the newest bit still covers in later words.
class Smear {
 public:
  Smear(Builder& code, Value reach) : reach_(reach), covered_(code.variable("covered", 0)) {
    for (int done = 0; done < 63; done = 2 * done + 1) {
      strides_.push_back(max(min(reach - done, done + 1), 0));
    }
  }

  Value operator()(Value q) const {
    const Value covered = covered_.get();
    Value holds = q;
    for (const Value& stride : strides_) holds = holds | (holds << stride);
    const Value newest = reach_ - apply(Opcode::LeadingZeros, q);
    covered_.set(max(select(q == 0, covered - 64, newest), 0));
    return holds | select(covered < 64, (1 << covered) - 1, -1);
  }

 private:
  Value reach_;
  Variable covered_;
  std::vector<Value> strides_;
};

/// Word `index` of `bits` moved `steps` later, with zeros moving in.
Value delayed_word(Builder& code, Value bits, Value index, Value steps) {
  const auto word = [&](Value at) {
    return select(at < 0, 0, code.load(Type::Int, bits, max(at, 0)));
  };
  const Value source = index - (steps >> 6);
  const Value upper = word(source) << steps;
  return upper | ((word(source - 1) >> 1) >> ~steps);
}

struct Operand {
  explicit Operand(Builder& code, const std::string& name)
      : samples(code.parameter(name, Type::Pointer)),
        mask(code.parameter(name + "_mask", Type::Int)) {}

  Value samples;
  Value mask;
};

/// The 64 comparisons of word `i`.
Value compared_word(Builder& code, Op op, const Operand& left, const Operand& right, Value i) {
  const auto vector = [&](const Operand& operand, int lane) {
    return code.load(Type::Reals, operand.samples, ((i << 6) + lane) & operand.mask);
  };
  Value word = code.constant(0);
  for (int lane = 0; lane < 64; lane += kLanes) {
    word = word | (compare(op, vector(left, lane), vector(right, lane)) << lane);
  }
  return word;
}

void lower_temporal(Builder& code, Op op) {
  const Value left = code.parameter("p", Type::Pointer);
  const Value right = code.parameter("q", Type::Pointer);
  const Value continues = code.parameter("continues", Type::Pointer);
  const Value low = code.parameter("low", Type::Int);
  const Value reach = code.parameter("reach", Type::Int);
  const Value words = code.parameter("words", Type::Int);
  const Value recent = code.parameter("scratch", Type::Pointer);
  const Value out = code.parameter("out", Type::Pointer);

  const Sustain sustain(code);
  const Smear witnessed(code, reach);
  const Smear broken(code, low - 1);
  const auto dual = [&](Value word) { return op == Op::Historically ? ~word : word; };
  code.for_range(0, words, [&](Value i) {
    // Every operator is a `since` whose left operand also fails where a trace starts.
    Value p = code.load(Type::Int, continues, i);
    Value q = dual(code.load(Type::Int, left, i));
    if (ir::arity(op) == 2) p = p & q;
    switch (static_cast<ir::Temporal>(op)) {
      case ir::Temporal::Once:
      case ir::Temporal::Historically: break;
      case ir::Temporal::Since: q = code.load(Type::Int, right, i); break;
      case ir::Temporal::SinceInclusive: q = q & code.load(Type::Int, right, i); break;
    }
    const Value unbounded = sustain(p, q);
    const Value holds = unbounded & witnessed(q);
    code.when(
        low == 0, [&] { code.store(Type::Int, out, i, dual(holds)); },
        [&] {
          code.store(Type::Int, recent, i, holds);
          const Value then = delayed_word(code, recent, i, low);
          code.store(Type::Int, out, i, dual(then & ~broken(~p)));
        });
  });
}

void lower_values(Builder& code, Op op) {
  const bool compares = ir::is_comparison(op);
  const Operand left(code, "left");
  const Operand right(code, "right");
  const Value count = code.parameter(compares ? "words" : "rows", Type::Int);
  const Value out = code.parameter("out", Type::Pointer);
  code.for_range(0, count, [&](Value i) {
    if (compares) return code.store(Type::Int, out, i, compared_word(code, op, left, right, i));
    const auto sample = [&](const Operand& operand) {
      return code.load(Type::Real, operand.samples, i & operand.mask);
    };
    code.store(Type::Real, out, i, calculate(code, op, sample(left), sample(right)));
  });
}

}  // namespace

Program lower_block(Op op) {
  Program program{.name = "block `" + std::string(ir::spelling(op)) + "`"};
  Builder code(program, "run");
  if (ir::is_temporal(op)) {
    lower_temporal(code, op);
  } else if (ir::is_moving(op)) {
    lower_moving(code, op);
  } else {
    lower_values(code, op);
  }
  code.finish();
  return program;
}

}  // namespace forestl::lower
