#include "compiler/lower/moving.hpp"

#include <bit>
#include <limits>
#include <vector>

namespace forestl::lower {
namespace {

using ir::Moving;
using ir::Op;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

Value is_known(Value sample) {
  return apply(Opcode::Equal, sample, sample);
}

/// What a statistic needs to know of a run of steps: a Real for each of its parts.
using Summary = std::vector<Value>;

/// A monoid on summaries. A NaN sample is its empty run.
struct Statistic {
  struct Part {
    std::string name;
    double empty = 0;
  };

  std::vector<Part> parts;
  Summary (*of)(Value sample);
  Summary (*merge)(const Summary& older, const Summary& newer);
  Value (*result)(Builder& code, const Summary& window);

  /// The summary whose part i is `part(i)`.
  template <class Make>
  Summary make(const Make& part) const {
    Summary summary;
    for (std::size_t i = 0; i < parts.size(); ++i) summary.push_back(part(i));
    return summary;
  }
};

Summary counted(Value sample) {
  const Value known = is_known(sample);
  return {select(known, sample, 0.0), select(known, 1.0, 0.0)};
}

Summary added(const Summary& older, const Summary& newer) {
  Summary sum;
  for (std::size_t i = 0; i < older.size(); ++i) sum.push_back(older[i] + newer[i]);
  return sum;
}

template <Value (*Better)(Value, Value)>
Summary extreme(const Summary& older, const Summary& newer) {
  const Value best = Better(newer[0], older[0]);  // NaN gives the second operand.
  return {select(is_known(older[0]), best, newer[0])};
}

/// The mean, the count and the squares about the mean, by the update of Chan, Golub and LeVeque.
/// Unlike sums of squares, it keeps a small deviation on a large offset.
Summary pooled(const Summary& older, const Summary& newer) {
  const Value count = older[1] + newer[1];
  const Value gap = newer[0] - older[0];
  const Value move = gap * (newer[1] / max(count, 1.0));
  const Value within = older[2] + newer[2];
  return {older[0] + move, count, within + gap * older[1] * move};
}

Statistic statistic_of(Op op) {
  const auto itself = [](Value sample) { return Summary{sample}; };
  const auto only_part = [](Builder&, const Summary& window) { return window[0]; };
  switch (static_cast<Moving>(op)) {
    case Moving::MovingMin: return {{{"least", kNan}}, itself, extreme<min>, only_part};
    case Moving::MovingMax: return {{{"most", kNan}}, itself, extreme<max>, only_part};
    case Moving::MovingSum:
      return {{{"sum"}},
              [](Value sample) { return Summary{select(is_known(sample), sample, 0.0)}; },
              added,
              only_part};
    case Moving::MovingMean:
      return {{{"sum"}, {"count"}}, counted, added, [](Builder&, const Summary& window) {
                return window[0] / window[1];
              }};
    case Moving::MovingStd:
      return {{{"mean"}, {"count"}, {"squares"}},
              [](Value sample) {
                Summary summary = counted(sample);
                summary.push_back(summary[0] - summary[0]);  // An infinity gives NaN.
                return summary;
              },
              pooled,
              [](Builder& code, const Summary& window) {
                return code.call(Op::Sqrt, window[2] / window[1]);
              }};
    case Moving::Smoothed: break;
  }
  FORESTL_UNREACHABLE();
}

/// An array of summaries, wherever a form keeps it.
struct Summaries {
  const Statistic& statistic;
  std::function<Value(std::size_t part, Value index)> load_part;
  std::function<void(std::size_t part, Value index, Value value)> store_part;

  Summary load(Value index) const {
    return statistic.make([&](std::size_t part) { return load_part(part, index); });
  }
  void store(Value index, const Summary& summary) const {
    for (std::size_t part = 0; part < summary.size(); ++part)
      store_part(part, index, summary[part]);
  }
};

/// Turns the single steps of a full block into the runs from each to its end.
void close_block(Builder& code, const Summaries& tails, Value steps) {
  code.for_range(2, steps, [&](Value back) {
    const Value index = code.named("index", steps - back);
    const Summary step = tails.load(index);
    tails.store(index, tails.statistic.merge(step, tails.load(index + 1)));
  });
}

/// `level` is NaN until the first sample. It starts again after an infinite one.
Value smooth(Value level, Value sample, Value steps) {
  const Value moved = level + (sample - level) / steps;
  const Value goes_on = is_known(moved);
  const Value next = select(goes_on & (steps > 1.0), moved, sample);
  return select(is_known(sample), next, level);
}

Field reals(std::string name, double initial, std::int64_t count = 0) {
  return {.name = std::move(name),
          .type = Type::Real,
          .count = count,
          .initial = std::bit_cast<std::uint64_t>(initial)};
}

Value window_value(const Memory& memory, Op op, std::int64_t steps, Value sample) {
  Builder& code = memory.builder;
  const Statistic statistic = statistic_of(op);
  std::vector<FieldId> heads;
  std::vector<FieldId> lines;
  for (const auto& [name, empty] : statistic.parts) {
    heads.push_back(memory.field(reals(name, empty)));
    lines.push_back(memory.field(reals(name + "_tails", empty, steps + 1)));
  }
  const Value slot = memory.cursor("slot", steps);
  const Summary step = statistic.of(sample);
  const Summary head =
      statistic.merge(statistic.make([&](std::size_t i) { return code.load(heads[i]); }), step);
  memory.at_commit([=, &code] {
    const Summaries tails{
        statistic, [&](std::size_t i, Value index) { return code.load(lines[i], index); },
        [&](std::size_t i, Value index, Value value) { code.store(lines[i], index, value); }};
    tails.store(slot, step);
    for (std::size_t i = 0; i < heads.size(); ++i) code.store(heads[i], head[i]);
    code.when(slot == steps - 1, [&] {
      for (std::size_t i = 0; i < heads.size(); ++i) code.store(heads[i], statistic.parts[i].empty);
      if (steps > 2) close_block(code, tails, code.constant(steps));
    });
  });
  const Value oldest = slot + 1;
  const Summary tail = statistic.make([&](std::size_t i) { return code.load(lines[i], oldest); });
  return statistic.result(code, statistic.merge(tail, head));
}

}  // namespace

Value moving_value(const Memory& memory, const ir::Node& node, Value sample) {
  if (node.op != Op::Smoothed) return window_value(memory, node.op, node.steps(), sample);
  Builder& code = memory.builder;
  const FieldId level = memory.field(reals("level", kNan));
  const Value steps = code.constant(node.number);
  const Value next = smooth(code.load(level), sample, steps);
  memory.store_at_commit(level, next);
  return next;
}

void lower_moving(Builder& code, Op op) {
  const Value samples = code.parameter("samples", Type::Pointer);
  const Value mask = code.parameter("mask", Type::Int);
  const Value rows = code.parameter("rows", Type::Int);
  const Value steps = code.parameter("steps", Type::Int);
  const Value scratch = code.parameter("scratch", Type::Pointer);
  const Value out = code.parameter("out", Type::Pointer);
  const auto sample = [&](Value row) { return code.load(Type::Real, samples, row & mask); };
  if (op == Op::Smoothed) {
    const Variable level = code.variable("level", code.constant(kNan));
    const Value divisor = to_real(steps);
    return code.for_range(0, rows, [&](Value row) {
      const Value now = sample(row);
      level.set(smooth(level.get(), now, divisor));
      code.store(Type::Real, out, row, level.get());
    });
  }

  const Statistic statistic = statistic_of(op);
  const std::size_t parts = statistic.parts.size();
  FORESTL_ASSERT(parts <= kMostSummaryParts);
  const Summaries tails{
      statistic,
      [&](std::size_t i, Value index) { return code.load(Type::Real, scratch, index * parts + i); },
      [&](std::size_t i, Value index, Value value) {
        code.store(Type::Real, scratch, index * parts + i, value);
      }};
  const Summary empty = statistic.make([&](auto i) { return statistic.parts[i].empty; });
  code.for_range(0, steps + 1, [&](Value index) { tails.store(index, empty); });
  const auto run_block = [&](Value first) {
    std::vector<Variable> head;
    for (const auto& part : statistic.parts) {
      head.push_back(code.variable(part.name, code.constant(part.empty)));
    }
    code.for_range(0, min(steps, rows - first), [&](Value slot) {
      const Value row = first + slot;
      const Summary step = statistic.of(sample(row));
      const Summary so_far =
          statistic.merge(statistic.make([&](std::size_t i) { return head[i].get(); }), step);
      for (std::size_t i = 0; i < parts; ++i) head[i].set(so_far[i]);
      const Summary window = statistic.merge(tails.load(slot + 1), so_far);
      code.store(Type::Real, out, row, statistic.result(code, window));
      tails.store(slot, step);
    });
    close_block(code, tails, steps);
  };
  code.for_range(0, rows, run_block, steps);
}

}  // namespace forestl::lower
