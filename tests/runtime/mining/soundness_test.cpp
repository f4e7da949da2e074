#include <gtest/gtest.h>

#include <random>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/naive_search.hpp"
#include "tests/support/planted.hpp"

namespace forestl::mining {
namespace {

using ir::NodeId;
using ir::Op;

/// A small seeded problem: rare, noisy or planted labels, sticky signals that make many ties, with
/// a control or without, over dense, sparse or unbounded times.
struct RandomProblem {
  RandomProblem(ir::Graph& nodes, std::uint64_t seed, int operators) : graph(nodes), random(seed) {
    controlled = chance(0.6);
    settings.beta = pick<double>({0, 0.3, 0.3, 1, 1, 2.5});
    settings.operators.least = settings.operators.most = operators;
    settings.min_gain = pick<double>({0, 0, 0.02});
    settings.max_causes = 3;
    settings.times = pick_times(operators);
    settings.warmup = pick<std::int64_t>({0, 1, 3});
    settings.domains.push_back({graph.signal("x"), {graph.number(0.5)}});
    if (operators < 2) settings.domains.back().constants.push_back(graph.number(1.5));
    make_dataset(operators);
  }

  bool chance(double share) { return static_cast<double>(random() % 1000) < share * 1000; }
  template <class T>
  T pick(std::initializer_list<T> options) {
    return options.begin()[random() % options.size()];
  }

  std::vector<std::int64_t> pick_times(int operators) {
    using Times = std::vector<std::int64_t>;
    if (operators > 2) return pick<Times>({{0, 1}, {1, 3}});
    if (operators > 1) return pick<Times>({{0, 1, 2}, {0, 2, 5}, {1, 2}, {0, 1, ir::kUnbounded}});
    return pick<Times>({{0, 1, 2, 3, 4, 5},
                        {0, 1, 2, 4, 8, 16},
                        {2, 3, 7},
                        {0, 10, 63, 64, 65, 200},
                        {0, 1, 3, ir::kUnbounded}});
  }

  std::vector<double> sticky(std::size_t rows, std::uint64_t values) {
    const double change = pick({0.1, 0.5, 1.0});
    std::vector<double> samples;
    for (double value = 0; samples.size() < rows; samples.push_back(value)) {
      if (chance(change)) value = static_cast<double>(random() % values);
    }
    return samples;
  }

  void make_dataset(int operators) {
    std::vector<std::size_t> lengths(pick<std::size_t>({1, 2, 4}));
    std::size_t rows = 0;
    for (std::size_t& length : lengths) {
      rows += length = operators < 2 ? pick<std::size_t>({2, 30, 64, 300, 513}) : 6 + random() % 20;
    }
    const std::vector<double> x = sticky(rows, 3);
    const std::vector<double> u = sticky(rows, 2);
    const double noise = pick({0.0, 0.03, 0.3});
    const bool planted = chance(0.5);
    std::vector<double> y(rows);
    for (std::size_t k = 0; k < rows; ++k) {
      const bool pattern = planted && k > 2 && u[k - 1] == 1 && (x[k - 2] > 0 || x[k - 3] > 1);
      y[k] = pattern != chance(planted ? noise : noise + 0.05) ? 1 : 0;
    }
    dataset = testing::make_dataset({{"x", x}, {"u", u}, {"y", y}}, lengths);
    dataset.columns[1].signal.members = {0, 1};
    if (controlled) dataset.columns[1].signal.role = ir::Role::Control;
    settings.ignore = {"y"};
    reads_x = chance(0.3);
    label = graph.as_formula(graph.signal("y"));
    if (reads_x) label = graph.binary(Op::Or, label, compare(Op::Greater, "x", 1.5));
  }

  NodeId compare(Op op, std::string_view signal, double value) {
    return graph.binary(op, graph.signal(signal), graph.number(value));
  }

  testing::NaiveFormula naive(NodeId formula, bool reads_label = false) const {
    const std::vector<bool> holds = testing::naive_verdicts(graph, formula, dataset);
    return {{holds.begin(), holds.end()},
            ir::operator_count(graph, formula),
            ir::length(graph, formula),
            reads_label};
  }

  std::vector<testing::NaiveFormula> formulas() {
    std::vector atoms{naive(graph.boolean(true)), naive(compare(Op::Equal, "u", 0)),
                      naive(compare(Op::Equal, "u", 1))};
    for (const NodeId constant : settings.domains.front().constants) {
      for (const Op op : {Op::Less, Op::Greater}) {
        atoms.push_back(naive(compare(op, "x", graph[constant].number), reads_x));
      }
    }
    return testing::naive_formulas(atoms, dataset, settings.times,
                                   static_cast<int>(settings.operators.most));
  }

  testing::NaiveRound first_round() {
    const NodeId always = graph.boolean(true);
    const ir::Interval warm{*settings.warmup, *settings.warmup};
    testing::NaiveRound round{
        .label = testing::naive_verdicts(graph, label, dataset),
        .scored = testing::naive_verdicts(graph, graph.temporal(Op::Once, warm, always), dataset),
        .covered = std::vector<bool>(dataset.rows()),
        .beta = settings.beta,
        .lag = controlled ? 1U : 0U};
    if (!controlled) round.guards.push_back(naive(always));
    for (const std::int64_t b : settings.times) {
      for (const double c : {0, 1}) {
        if (b == 0 || !controlled) continue;
        const NodeId held = graph.temporal(Op::Historically, {1, b}, compare(Op::Equal, "u", c));
        round.guards.push_back(naive(graph.binary(Op::And, held, graph.prev(always))));
      }
    }
    return round;
  }

  ir::Graph& graph;
  std::mt19937_64 random;
  bool controlled = false;
  bool reads_x = false;
  data::Dataset dataset;
  NodeId label{};
  ir::SearchSettings settings;
};

void expect_naive_choices(RandomProblem& problem, const Causes& mined) {
  const std::vector<testing::NaiveFormula> formulas = problem.formulas();
  testing::NaiveRound round = problem.first_round();
  double reached = 0;
  for (const Cause& cause : mined.causes) {
    SCOPED_TRACE(ir::print(problem.graph, cause.formula));
    const testing::NaiveChoice best = testing::naive_best(round, formulas);
    const testing::NaiveFormula chosen = problem.naive(cause.formula);
    reached += cause.gain;
    ASSERT_NEAR(reached, best.f_beta, 1e-12);
    EXPECT_EQ(chosen.operators, best.operators);
    EXPECT_EQ(chosen.length, best.length);
    for (std::size_t k = 0; k < round.covered.size(); ++k) {
      round.covered[k] = round.covered[k] || chosen.holds[k] != 0;
    }
  }
  if (std::ssize(mined.causes) < problem.settings.max_causes &&
      mined.score.tn + mined.score.fp > 0) {
    EXPECT_LE(testing::naive_best(round, formulas).f_beta,
              reached + problem.settings.min_gain + 1e-12);
  }
}

FORESTL_ON_BOTH_ENGINES(SearchSoundness);

TEST_P(SearchSoundness, EachCauseIsAsGoodAndAsSimpleAsTheNaiveGridSearchs) {
  std::size_t causes = 0;
  const std::uint64_t first_seed = GetParam() == engine::Kind::Jit ? 0 : 1000;
  for (const auto& [operators, problems] : {std::pair{0, 20}, {1, 100}, {2, 40}, {3, 3}}) {
    for (std::uint64_t seed = first_seed; seed < first_seed + std::uint64_t(problems); ++seed) {
      SCOPED_TRACE(::testing::Message() << operators << " operators, seed " << seed);
      RandomProblem problem(graph, seed, operators);
      const Causes mined = mine(context, problem.dataset, problem.label, problem.settings);
      expect_naive_choices(problem, mined);
      causes += mined.causes.size();
    }
  }
  EXPECT_GT(causes, 200U);
}

TEST_P(SearchSoundness, ThreadsMemoryAndAlternativesChangeNoCause) {
  const std::size_t plenty = context.memory_budget;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomProblem problem(graph, seed, seed < 2 ? 3 : 1 + static_cast<int>(seed % 2));
    const auto run = [&](int threads, std::size_t budget, std::int64_t alternatives) {
      context.threads = threads;
      context.memory_budget = budget;
      problem.settings.alternatives = alternatives;
      const Causes mined = mine(context, problem.dataset, problem.label, problem.settings);
      std::vector<std::string> texts{ir::print(graph, mined.formula)};
      for (const Cause& cause : mined.causes) {
        for (const Cause& other : cause.alternatives)
          texts.push_back(ir::print(graph, other.formula));
      }
      return texts;
    };
    const std::vector<std::string> expected = run(1, plenty, 3);
    EXPECT_EQ(run(3, 40'000, 3), expected);
    EXPECT_EQ(run(2, plenty, 0).front(), expected.front());
    EXPECT_EQ(run(1, seed < 2 ? 100'000 : 1, 0).front(), expected.front());
  }
}

/// Only many partners are met in groups, and a small budget holds few of them at a time.
TEST_P(SearchSoundness, GroupsOfOperandsChangeNoCause) {
  const std::size_t plenty = context.memory_budget;
  const bool is_compiled = GetParam() == engine::Kind::Jit;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const std::array planted{"s0 > 0.5 and once[1,2] (s1 < 0)",
                             "s2 > 1 or prev (s3 > 1 and s0 < 1)",
                             "(s0 > -1) since_inclusive[1,2] (s4 > 1 and s1 > -1)"};
    const data::Dataset log = testing::planted_log(
        context, {.seed = seed, .signals = 5, .traces = 4, .steps = 100, .flipped = 0.05},
        sema::parse_formula(graph, planted.at(seed % 3)));
    const std::int64_t operators = is_compiled && seed < 3 ? 2 : 1;
    const ir::SearchSettings settings{.beta = seed % 2 == 0 ? 1 : 0.5,
                                      .operators = {operators, operators},
                                      .max_causes = 2,
                                      .times = operators == 2
                                                   ? std::vector<std::int64_t>{0, 1}
                                                   : std::vector<std::int64_t>{0, 1, 2, 5}};
    const auto run = [&](std::size_t budget) {
      context.memory_budget = budget;
      return ir::print(
          graph, mine(context, log, graph.as_formula(graph.signal("fault")), settings).formula);
    };
    context.threads = 1;
    EXPECT_EQ(run(plenty), run(900'000));
  }
}

/// Rows are packed only where the label is rare in thousands of steps.
TEST_P(SearchSoundness, FindsTheBestCauseOfARareLabel) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    const data::Dataset log =
        testing::planted_log(context, {.seed = seed, .signals = 2, .steps = 2'100, .flipped = 0.03},
                             sema::parse_formula(graph, "s0 > 1 and once[0,1] (s1 > 0.5)"));
    const ir::NodeId label = graph.as_formula(graph.signal("fault"));
    ir::SearchSettings settings{.operators = {1, 1},
                                .max_causes = 1,
                                .times = {0, 1},
                                .ignore = {"drift", "mode", "valve"}};
    std::vector<ir::NodeId> atoms{graph.boolean(true)};
    for (const char* name : {"s0", "s1"}) {
      ir::SearchSettings::Domain& domain = settings.domains.emplace_back(graph.signal(name));
      for (const double cut : {-1.0, 0.0, 0.6, 1.1, 1.6}) {
        domain.constants.push_back(graph.number(cut));
        for (const ir::Op op : {ir::Op::Greater, ir::Op::Less}) {
          atoms.push_back(graph.binary(op, domain.feature, domain.constants.back()));
        }
      }
    }
    const Causes found = mine(context, log, label, settings);
    const Target target = make_target(context, log, label, found.scoring);
    ASSERT_LT(target.positive.count(), 512);
    data::Evaluator evaluator(context, log);
    double best = 0;
    for (const ir::NodeId p : atoms) {
      for (const ir::NodeId q : atoms) {
        for (const ir::NodeId cause :
             {graph.binary(ir::Op::And, p, q), graph.temporal(ir::Op::SinceInclusive, {0, 1}, p, q),
              graph.temporal(ir::Op::SinceInclusive, {1, 1}, p, q)}) {
          best = std::max(best, score(target, evaluator.verdicts(cause), 1).f_beta());
        }
      }
    }
    EXPECT_GE(found.score.f_beta(), best);
  }
}

}  // namespace
}  // namespace forestl::mining
