#include "compiler/lower/levels.hpp"

#include "compiler/lower/builder.hpp"

namespace forestl::lower {
namespace {

Value load_unsigned(Builder& code, Value pointer, Value index) {
  return code.load(Type::Int32, pointer, index) & 0xFFFFFFFF;
}

/// Folds the levels in a window with `combine`. An empty window has the level `neutral`.
void lower_window(Program& program, ir::Op op, Value (*combine)(Value, Value), int neutral) {
  Builder code(program, std::string(ir::spelling(op)));
  const Value levels = code.parameter("levels", Type::Pointer);
  const Value points = code.parameter("points", Type::Pointer);
  const Value count = code.parameter("count", Type::Int);
  const Value low = code.parameter("low", Type::Int);
  const Value high = code.parameter("high", Type::Int);
  const Value out = code.parameter("out", Type::Pointer);
  const Value stride = code.parameter("stride", Type::Int);
  code.for_range(0, count, [&](Value i) {
    const Value now = load_unsigned(code, points, 2 * i);
    const Value age = load_unsigned(code, points, 2 * i + 1);
    const Variable level = code.variable("level", code.constant(neutral));
    code.for_range(now - min(high, age), now - low + 1, [&](Value step) {
      level.set(combine(level.get(), code.load(Type::Byte, levels, step)));
    });
    code.store(Type::Byte, out, i * stride, level.get());
  });
  code.finish();
}

void lower_count(Program& program) {
  Builder code(program, "count");
  const Value levels = code.parameter("levels", Type::Pointer);
  const Value stride = code.parameter("stride", Type::Int);
  const Value weights = code.parameter("weights", Type::Pointer);
  const Value chosen = code.parameter("chosen", Type::Pointer);
  const Value count = code.parameter("count", Type::Int);
  const Value out = code.parameter("histograms", Type::Pointer);
  code.for_range(0, count, [&](Value i) {
    const Value point = code.load(Type::Int32, chosen, i);
    const Value weight = code.load(Type::Int, weights, point);
    const Value row = offset(levels, point * stride);
    for (int window = 0; window < kWindowsAtOnce; ++window) {
      const Value histogram = offset(out, window * kLevels * size_of(Type::Int));
      const Value level = code.load(Type::Byte, row, window);
      code.store(Type::Int, histogram, level, code.load(Type::Int, histogram, level) + weight);
    }
  });
  code.finish();
}

}  // namespace

Program lower_level_kernels() {
  Program program{.name = "learner kernels"};
  lower_window(program, ir::Op::Once, max, 0);
  lower_window(program, ir::Op::Historically, min, kLevels - 1);
  lower_count(program);
  return program;
}

}  // namespace forestl::lower
