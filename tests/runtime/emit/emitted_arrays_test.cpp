#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/c_project.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

class EmittedArrays : public ::testing::Test {
 protected:
  /// Runs a script in a context of its own; `{0}` stands for the project's folder.
  void run(const std::string& script) const {
    Context context;
    run_script(context, fmt::format(fmt::runtime(script), project.folder().string()));
  }

  /// What `body` prints after `it.h` is included.
  std::string output_of(const std::string& body, CProject::Words arguments = {}) const {
    arguments.insert(
        arguments.begin(),
        project.source("main.c",
                       "#include <stdio.h>\n#include \"it.h\"\nint main(void) {\n" + body + "\n}"));
    return project.build_and_run("gcc", arguments);
  }

  CProject project;
};

constexpr const char* kRooms = R"(system Rooms {{
  state t[40]: real = 20
  control heater[40]: {{0, 1}}
  control mode[2]: {{"eco", "full"}}
  next t[i in 0..39] = t[i] + heater[i] - 0.5
}}
let it = controller(Rooms, any([prev (heater[i] == 0 and t[i] < 18) for i in 1..30]) or
                           prev (mode[1] == "eco" and t[7] < 18))
)";

constexpr const char* kHeating = R"(
it_state state;
it_input input;
it_control control = {{0}, {it_TEXT_eco, it_TEXT_eco}};
for (int i = 0; i < 40; ++i) input.t[i] = i % 7 == 0 ? 17 : 20;
it_init(&state, 1);
printf("%d", (int)(sizeof input.t / sizeof *input.t));
printf(" %d", it_allows(&state, &input, &control));
printf(" %d:", it_filter(&state, &input, &control));
for (int i = 0; i < 40; ++i) if (control.heater[i] == 1) printf(" %d", i);
printf("; %d %d", control.mode[0] == it_TEXT_eco, control.mode[1] == it_TEXT_full);)";

TEST_F(EmittedArrays, AreWholeInAController) {
  const char* expected = "40 0 1: 7 14 21 28; 1 1";
  run(kRooms + std::string(R"(emit(it, "{0}/it.h"))"));
  EXPECT_EQ(output_of(kHeating), expected);
  project.compile_everywhere(project.source("all.c", "#include \"it.h\""));
  for (const std::string file : {"it.o", "it.so"}) {
    run(kRooms + (R"(emit(it, "{0}/)" + file + "\")"));
    EXPECT_EQ(output_of(kHeating, {project.path(file)}), expected);
  }
}

TEST_F(EmittedArrays, KeepTheScriptsIndicesInAMonitor) {
  run(R"(formula it = t[3] > t[1] and state[1] == "on" and x > 0
emit(it, "{0}/it.h"))");
  EXPECT_THAT(read_file(project.path("it.h")), HasSubstr("/* uses t[1], t[3] */\n  double t[4];"));
  EXPECT_EQ(output_of(R"(it_state state;
it_input input = {.t = {9, 1, 9, 2}, .state = {it_OTHER_TEXT, it_TEXT_on}, .x = 1};
it_init(&state);
printf("%d", it_step(&state, &input));
input.t[1] = 3;
printf("%d", it_step(&state, &input));)"),
            "10");
}

TEST_F(EmittedArrays, LeaveColumnsInBackticksTheirFields) {
  const std::string body = R"(it_state state;
const it_input by_place = {2, 1};
const it_input by_name = {.q_0 = 2, .q_2 = 1};
it_init(&state);
printf("%d", it_step(&state, &by_place));
printf("%d", it_step(&state, &by_name));)";
  run(R"(formula it = `q[2]` > `q[0]`
emit(it, "{0}/it.h")
save(it, "{0}/saved.stl"))");
  EXPECT_EQ(output_of(body), "10");
  run(R"(import "{0}/saved.stl"
emit(causes, "{0}/it.h"))");
  EXPECT_EQ(output_of(body), "10");
}

TEST_F(EmittedArrays, AreFieldsWhereCHasNoArrayForThem) {
  run(R"(formula it = a[0] == "on" and a[1] > 0 and b[0] > `b`
emit(it, "{0}/it.h"))");
  EXPECT_EQ(output_of(R"(it_state state;
const it_input input = {.a_0 = it_TEXT_on, .a_1 = 1, .b_0 = 2, .b = 1};
it_init(&state);
printf("%d", it_step(&state, &input));)"),
            "1");
  EXPECT_THAT([&] { run("formula it = t[5000000000] > 0\nemit(it, \"{0}/it.h\")"); },
              ::testing::ThrowsMessage<Error>(HasSubstr("the array `t` is past the limit")));
}

}  // namespace
}  // namespace forestl::testing
