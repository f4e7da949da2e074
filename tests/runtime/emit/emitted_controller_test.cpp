#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "runtime/emit/emit.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/support/c_project.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::testing {
namespace {

using ir::NodeId;
using ir::Op;

/// Draws each signal of `Generator` afresh from the values that it has there, but for p and q,
/// which are controls.
ir::System shuffler(ir::Graph& graph, Generator& generate) {
  ir::System system{.name = "Shuffler"};
  for (ir::Signal signal : generate.dataset().signals()) {
    if (signal.name == "p" || signal.name == "q") {
      system.controls.push_back(
          {.name = signal.name, .role = ir::Role::Control, .members = {0, 1}});
      continue;
    }
    if (signal.members.empty()) signal.members = {-2, -0.75, 0, 0.5, 1.1, 3};
    ir::Distribution choice{ir::Distribution::Kind::Choice};
    for (const double member : signal.members) {
      choice.arguments.push_back(signal.constant(graph, member));
    }
    system.noises.push_back({signal.name + "'", choice});
    system.states.push_back({signal, choice, graph.signal(signal.name + "'")});
  }
  return system;
}

/// Three causes, each a value of a control and any formula, one step ago.
std::vector<NodeId> random_causes(ir::Graph& graph, Generator& generate) {
  std::vector<NodeId> causes;
  for (const char* control : {"p", "q", "p"}) {
    const NodeId chosen = graph.binary(causes.empty() ? Op::Equal : Op::NotEqual,
                                       graph.signal(control), graph.number(0));
    causes.push_back(graph.prev(graph.binary(Op::And, chosen, generate.formula(graph, 2))));
  }
  return causes;
}

/// Replays a trace. For each step it prints which controls are allowed, what `filter` returns, and
/// whether it kept the trace's own controls.
constexpr const char* kReplay = R"(#include "{0}.h"
static void replay_{0}(void) {{
  static const struct {{ {0}_input input; {0}_control control; }} rows[] = {{{1}}};
  {0}_state state;
  {0}_init(&state, 1);
  for (size_t k = 0; k < sizeof rows / sizeof *rows; ++k) {{
    {0}_control control;
    for (control.p = 0; control.p < 2; ++control.p) {{
      for (control.q = 0; control.q < 2; ++control.q) {{
        printf("%d", {0}_allows(&state, &rows[k].input, &control));
      }}
    }}
    control = rows[k].control;
    printf(":%d", {0}_filter(&state, &rows[k].input, &control));
    printf("%d ", control.p == rows[k].control.p && control.q == rows[k].control.q);
  }}
}}
)";

std::string c_rows(const std::string& name, const ir::Controller& controller,
                   const data::Dataset& trace) {
  std::string rows;
  for (std::size_t k = 0; k < trace.rows(); ++k) {
    std::string input = controller.inputs.empty() ? "0" : "";
    for (const ir::Signal& signal : controller.inputs) {
      const bool is_text = signal.type == ir::SignalType::Text;
      input += (is_text ? name + "_TEXT_" : "") + signal.show(trace.find(signal.name)->samples[k]);
      input += ", ";
    }
    rows += fmt::format("{{{{{}}}, {{{}, {}}}}},\n", input, trace.find("p")->samples[k],
                        trace.find("q")->samples[k]);
  }
  return rows;
}

/// For each combination of controls, 1 if it meets no cause when put in at step `k`.
std::string allowed_by_definition(ir::Graph& graph, const ir::Controller& controller,
                                  data::Dataset trace, std::size_t k) {
  const NodeId cause = graph.any_of(controller.causes());
  std::string allowed;
  for (std::int64_t number = 0; number < controller.combinations(); ++number) {
    const std::vector<double> controls = controller.combination(number);
    for (data::Column& column : trace.columns) {
      if (column.signal.name == "p") column.samples[k] = controls[0];
      if (column.signal.name == "q") column.samples[k] = controls[1];
      column.samples.resize(k + 2);
    }
    trace.starts = {0, k + 2};
    allowed += naive_verdicts(graph, cause, trace).back() ? '0' : '1';
  }
  return allowed;
}

/// What `kReplay` must print for a trace that the JIT's controller made.
std::string expected_replay(Context& context, const simulation::Experiment& experiment,
                            const data::Dataset& trace) {
  std::string expected;
  std::int64_t allowed = 0;
  std::int64_t dead_ends = 0;
  for (std::size_t k = 0; k < trace.rows(); ++k) {
    const std::string bits = allowed_by_definition(context.graph, *experiment.controller, trace, k);
    allowed += std::ranges::count(bits, '1');
    dead_ends += bits == "0000" ? 1 : 0;
    expected += bits + (bits == "0000" ? ":01 " : ":11 ");
  }
  const auto outcome = simulation::observe(context, experiment, context.graph.boolean(false));
  EXPECT_EQ(allowed, outcome.allowed);
  EXPECT_EQ(dead_ends, outcome.dead_ends);
  return expected;
}

TEST(EmittedController, AllowsJustWhatTheJitsDoes) {
  Context context;
  const CProject project;
  Generator generate(5);
  const ir::System system = shuffler(context.graph, generate);
  std::string source = "#include <stdio.h>\n";
  std::string calls;
  std::string includes;
  std::string expected;
  CProject::Words arguments{CProject::kSanitize, CProject::kStopAtFault};
  for (int round = 0; round < 18; ++round) {
    // This fallback keeps the trace's own choice at a dead end, so the replay stays in step.
    const ir::Controller controller =
        ir::make_controller(context.graph, random_causes(context.graph, generate), system.signals(),
                            system.name, ir::Fallback::Fewest);
    const simulation::Experiment experiment{
        .system = system, .controller = &controller, .traces = 1, .steps = 40};
    const data::Dataset trace = simulation::simulate(context, experiment);
    const std::string name = fmt::format("c{}", round);
    const std::string file = project.path(name + (round % 3 == 0 ? ".o" : ".h"));
    emit::write_controller(context.graph, controller, {file});
    if (file.ends_with(".o")) arguments.push_back(file);
    source += fmt::format(kReplay, name, c_rows(name, controller, trace));
    includes += fmt::format("#include \"{}.h\"\n", name);
    calls += fmt::format("replay_{}();\n", name);
    expected += expected_replay(context, experiment, trace);
  }
  arguments.push_back(project.source("main.c", source + "int main(void) {\n" + calls + "}\n"));
  EXPECT_EQ(project.build_and_run("clang-19", arguments), expected);
  EXPECT_THAT(expected, ::testing::HasSubstr("0000"));
  project.compile_everywhere(project.source("all.c", includes));
}

/// `turn` is "left" or "right", and `speed` is 0, 5 or 7. Turning right twice is forbidden, so is
/// speed 7 where x > 0, and so is everything where x > 9.
ir::Controller steering(ir::Graph& graph) {
  const std::vector<ir::Signal> signals{
      {"x"},
      {.name = "turn",
       .type = ir::SignalType::Text,
       .role = ir::Role::Control,
       .members = {ir::text_code("left"), ir::text_code("right")},
       .texts = {"left", "right"}},
      {.name = "speed", .role = ir::Role::Control, .members = {0, 5, 7}}};
  const auto above = [&](const char* signal, double bound) {
    return graph.binary(Op::Greater, graph.signal(signal), graph.number(bound));
  };
  const NodeId right = graph.binary(Op::Equal, graph.signal("turn"), graph.text("right"));
  const std::vector<NodeId> causes{
      graph.prev(graph.binary(Op::And, right, graph.prev(right))),
      graph.prev(graph.binary(Op::And, above("speed", 6), above("x", 0))),
      graph.prev(graph.binary(Op::And, above("speed", -1), above("x", 9)))};
  return ir::make_controller(graph, causes, signals, "the car");
}

constexpr const char* kSteering = R"(#include <stdio.h>
#include "car.h"
static void show_filter(car_state *state, double x, int32_t turn, double speed) {
  car_control control = {turn, speed};
  printf("%d", car_allows(state, &(car_input){x}, &control));
  printf("%d", car_filter(state, &(car_input){x}, &control));
  printf("%d%d ", control.turn == turn, control.speed == speed);
}
int main(void) {
  car_state state;
  car_control chosen;
  int counts[2][8] = {{0}};
  car_init(&state, 1);
  show_filter(&state, 0, car_TEXT_right, 7);
  show_filter(&state, 0, car_TEXT_right, 7);
  show_filter(&state, 1, car_TEXT_left, 7);
  show_filter(&state, 0, car_OTHER_TEXT, 5);
  show_filter(&state, 0, car_TEXT_left, 6);
  printf("%d\n", car_step(&state, &(car_input){10}, &chosen));
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    car_init(&state, seed);
    if (!car_step(&state, &(car_input){1}, &chosen)) return 1;
    ++counts[chosen.turn == car_TEXT_right][(int)chosen.speed];
  }
  for (int i = 0; i < 2; ++i) printf("%d %d %d ", counts[i][0], counts[i][5], counts[i][7]);
  return 0;
})";

TEST(EmittedController, ChangesAsLittleAsItCanAndChoosesFairly) {
  ir::Graph graph;
  const CProject project;
  const std::string source = project.source("main.c", kSteering);
  emit::write_controller(graph, steering(graph), {project.path("car.h")});
  const std::string printed = project.build_and_run("gcc", {"-O2", source});

  std::istringstream lines(printed);
  std::string filtered;
  std::getline(lines, filtered);
  EXPECT_EQ(filtered, "1111 0101 0110 0101 0110 0");
  for (const int expected : {1000, 1000, 0, 1000, 1000, 0}) {
    int count = -1;
    lines >> count;
    EXPECT_NEAR(count, expected, expected * 0.1);
  }

  emit::write_controller(graph, steering(graph), {project.path("car.so")});
  EXPECT_EQ(project.build_and_run("gcc", {source, project.path("car.so")}), printed);
}

TEST(EmittedController, WithoutCausesIsStillValidC) {
  ir::Graph graph;
  const CProject project;
  const std::vector<ir::Signal> signals{{.name = "new", .role = ir::Role::Control, .members = {1}}};
  emit::write_controller(graph, ir::make_controller(graph, {}, signals, "it"),
                         {project.path("idle.h")});
  EXPECT_NO_THROW(project.compile_everywhere(project.source("main.c", "#include \"idle.h\"\n")));
}

}  // namespace
}  // namespace forestl::testing
