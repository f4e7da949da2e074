#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

#include "compiler/engine/engine.hpp"
#include "compiler/engine/lane_record.hpp"
#include "compiler/ir/arithmetic.hpp"
#include "compiler/lower/builder.hpp"
#include "tests/support/engines.hpp"

namespace forestl::testing {
namespace {

using lower::Type;
using lower::Value;
using Words = std::vector<std::uint64_t>;

FORESTL_ON_BOTH_ENGINES(Lanes);

/// Runs the function `run` of `program` on each of `records`, and gives what they hold then.
std::vector<Words> run_on(engine::Engine& engine, lower::Program program,
                          std::vector<Words> records) {
  program.use = lower::Use::Long;
  program.most_lanes = 16;
  const auto module = engine.compile(std::move(program));
  const engine::Routine<void(void*)> run(module, "run");
  const std::size_t lanes = module->lanes();
  EXPECT_EQ(lanes > 1, engine.kind() == engine::Kind::Jit);
  const std::size_t fields = records.front().size();
  engine::LaneRecord memory(fields * sizeof(std::uint64_t), lanes);
  for (std::size_t first = 0; first < records.size(); first += lanes) {
    const std::size_t count = std::min(lanes, records.size() - first);
    for (std::size_t i = 0; i < count * fields; ++i) {
      memory.word(i % fields, i / fields) = records[first + i / fields][i % fields];
    }
    run(memory.data());
    for (std::size_t i = 0; i < count * fields; ++i) {
      records[first + i / fields][i % fields] = memory.word(i % fields, i / fields);
    }
  }
  return records;
}

/// Branches, loops, variables and scratch on one array of Ints. Some conditions, bounds and indices
/// are the same in all lanes, and some are not.
class RandomProgram {
 public:
  static constexpr std::size_t kWords = 8;

  explicit RandomProgram(std::uint64_t seed) : random_(seed) {
    code_.parameter("memory", record_);
    scratch_ = code_.scratch("scratch", Type::Int32, 4);
    for (int i = 0; i < 4; ++i) code_.store(Type::Int32, scratch_, i, -i);
    block(3);
    code_.finish();
  }

  lower::Program program;

 private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  Value number(int depth) {
    if (depth == 0) {
      const std::size_t kind = below(5);
      if (kind < 2) return variables_[below(variables_.size())].get();
      if (kind < 4) return code_.constant(below(5));
      return code_.load(words_, below(kWords));
    }
    const Value a = number(depth - 1);
    const Value b = number(depth - 1);
    switch (below(8)) {
      case 0: return a + b;
      case 1: return a * b + 1;
      case 2: return (a >> b) ^ b;
      case 3: return code_.load(words_, a & (kWords - 1));
      case 4: return code_.load(Type::Int32, scratch_, a & 3);
      case 5: return select(a < b, to_int(to_real(a) * 0.25), b);
      default: return a;
    }
  }

  void block(int depth) {
    const std::size_t outer = variables_.size();
    variables_.push_back(code_.variable("v", below(3)));
    for (std::size_t count = 2 + below(3); count > 0; --count) statement(depth);
    code_.store(words_, below(kWords), variables_.back().get());
    variables_.erase(variables_.begin() + static_cast<std::ptrdiff_t>(outer), variables_.end());
  }

  void statement(int depth) {
    const Value a = number(1);
    const Value b = number(1);
    const auto inner = [&] { block(depth - 1); };
    switch (below(depth == 0 ? 5 : 8)) {
      case 0: return code_.store(words_, a & (kWords - 1), b);
      case 1: return code_.store(Type::Int32, scratch_, a & 3, (b & 255) - 9);
      case 2: return code_.when((b & 3) != 0, [&] { code_.store(words_, 0, a / (b & 3)); });
      case 3: return variables_[below(variables_.size())].set(a);
      case 4: {
        const lower::Variable counter = variables_[below(variables_.size())];
        return counter.set(counter.get() + 1);
      }
      case 5: return code_.when((a & 1) == 0, inner);
      case 6: return code_.when(a < b, inner, inner);
      default:
        code_.for_range(0, a & 3, [&](Value i) {
          if (below(2) == 0) code_.exit_unless((number(1) & 3) != i);
          code_.store(words_, i, code_.load(words_, i) + b);
          inner();
        });
    }
  }

  std::mt19937_64 random_;
  lower::RecordId record_ = program.add_record("memory");
  lower::FieldId words_ = program.add_field(record_, {"words", Type::Int, kWords});
  lower::Builder code_{program, "run"};
  Value scratch_;
  std::vector<lower::Variable> variables_;
};

TEST(LanesOfTheJit, EachDoesWhatTheProgramDoesAlone) {
  engine::Engine jit(engine::Kind::Jit);
  engine::Engine interpreter(engine::Kind::Interp);
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    std::mt19937_64 random(seed);
    std::vector<Words> records(48, Words(RandomProgram::kWords));
    for (Words& record : records) {
      for (std::uint64_t& word : record) word = random() % 2 == 0 ? random() : random() % 4;
    }
    const lower::Program program = RandomProgram(seed).program;
    ASSERT_EQ(run_on(jit, program, records), run_on(interpreter, program, records)) << seed;
  }
}

/// Crowded where a sine is hard: near multiples of pi / 2, and at all sizes.
std::vector<double> awkward_numbers(std::size_t count) {
  using Limits = std::numeric_limits<double>;
  std::vector<double> numbers{
      0.0,           -0.0,          Limits::infinity(),   -Limits::infinity(),
      Limits::max(), Limits::min(), Limits::denorm_min(), Limits::quiet_NaN()};
  std::mt19937_64 random(1);
  while (numbers.size() < count) {
    const double fraction = std::uniform_real_distribution(-1.0, 1.0)(random);
    const auto quadrants = static_cast<double>(random() % (std::uint64_t{2} << random() % 21));
    const auto exponent = static_cast<int>(random() % 64);
    numbers.insert(numbers.end(),
                   {fraction, 7 * fraction, std::ldexp(fraction, 30 - exponent),
                    quadrants * std::numbers::pi / 2 + std::ldexp(fraction, -exponent)});
  }
  return numbers;
}

TEST_P(Lanes, FunctionsGiveTheBitsOfTheCLibrary) {
  for (const ir::OpInfo& function : ir::kOperators) {
    if (function.family != ir::Family::Function) continue;
    lower::Program program;
    const lower::RecordId record = program.add_record("call");
    const lower::FieldId in = program.add_field(record, {"in", Type::Real, 2});
    lower::Builder code(program, "run");
    code.parameter("call", record);
    const Value first = code.load(in, 0);
    code.store(in, 0, code.call(function.op, first, code.load(in, 1)));
    code.finish();

    const bool is_own = function.op == ir::Op::Sin || function.op == ir::Op::Cos;
    const std::vector<double> numbers = awkward_numbers(is_own ? 400'000 : 400);
    std::vector<Words> records;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      records.push_back(
          {std::bit_cast<std::uint64_t>(numbers[i]), std::bit_cast<std::uint64_t>(numbers[i / 3])});
    }
    records = run_on(context.engine, program, std::move(records));
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const double expected = ir::calculate(function.op, numbers[i], numbers[i / 3]);
      if (std::isnan(expected) && std::isnan(std::bit_cast<double>(records[i][0]))) continue;
      ASSERT_EQ(records[i][0], std::bit_cast<std::uint64_t>(expected))
          << function.spelling << " of " << std::hexfloat << numbers[i];
    }
  }
}

}  // namespace
}  // namespace forestl::testing
