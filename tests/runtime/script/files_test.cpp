#include <gmock/gmock.h>

#include "compiler/ir/print.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl {
namespace {

using ::testing::HasSubstr;
using testing::run_faults;
using testing::run_script;

FORESTL_ON_BOTH_ENGINES(FileBuiltins);

std::string let_path(const std::string& path) {
  return "let path = " + ir::print_text(path) + "\n";
}

TEST_P(FileBuiltins, LoadTakesItsOptionsAsValues) {
  const testing::Scratch scratch;
  const std::string start = let_path(scratch.write("a.csv", "at;x\n0;1,500\n2;-999\n4;3\n"));
  EXPECT_EQ(run_script(context, start + R"(
    let log = load([path, path], time = "at", time_unit = "ms", resample = 1ms, na = [-999],
                   decimal = "comma", header = 1)
    print(log.traces, log.rows, count(log, historically[0,2ms] (x == 1.5))))"),
            "2 10 8\n");
  EXPECT_THAT(run_faults(context, start + "load(path, period = -1)"),
              HasSubstr("`-1` is not a length of time"));
}

TEST_P(FileBuiltins, ABadCellFailsOnlyTheFormulaThatReadsIt) {
  const testing::Scratch scratch;
  const std::string start = let_path(scratch.write("a.csv", "x,gear\n1,1\n1,N\n0,2\n"));
  EXPECT_EQ(run_script(context, start + "print(count(load(path), x))"), "2\n");
  EXPECT_THAT(run_faults(context, start + R"(count(load(path), gear == "N"))"),
              HasSubstr("line 3: `N` in column `gear` is not a number"));
  std::string notes;
  context.note = [&](std::string_view note) { notes += note; };
  run_script(context, start + "mine(load(path), x, times = 0..1)");
  EXPECT_THAT(notes, HasSubstr("`gear` is left out of the search"));
}

TEST_P(FileBuiltins, ASavedFormulaMeansTheSameWhereverItIsImported) {
  const testing::Scratch scratch;
  const std::string module = scratch.path("saved.stl");
  run_script(context, let_path(module) + "save(x > 0.1 + 0.2 or once[0,1s] causes_1, path)");
  EXPECT_EQ(testing::read_file(module),
            "# Forestl formulas, format 1\n\n"
            "formula causes_1 = x > 0.30000000000000004\n"
            "formula causes_2 = once[0,1s] (`causes_1`)\n"
            "formula causes = causes_1 or causes_2\n");
  EXPECT_EQ(
      run_script(context, let_path(scratch.write("a.csv", "x,causes_1\n1,0\n0,1\n0,0\n0,0\n")) +
                              "let x = 0\nimport " + ir::print_text(module) +
                              "\nprint(count(load(path, period = 1s), causes))"),
      "3\n");
  run_script(context, let_path(module) + R"(save(false, path, name = "none"))");
  EXPECT_THAT(testing::read_file(module), HasSubstr("\n\nformula none = false\n"));
}

TEST_P(FileBuiltins, SaveRefusesAPathOrANameThatMisleads) {
  const testing::Scratch scratch;
  const std::string start = let_path(scratch.write("a.csv", "x\n1\n"));
  EXPECT_THAT(run_faults(context, start + "save(x > 1, path)"), HasSubstr("not as .csv"));
  EXPECT_THAT(run_faults(context, start + R"(save(load(path), path + ".stl"))"),
              HasSubstr("not as .stl"));
  EXPECT_THAT(run_faults(context, start + R"(save(x, path + ".stl", name = "not"))"),
              HasSubstr("cannot be declared"));
  EXPECT_EQ(testing::read_file(scratch.path("a.csv")), "x\n1\n");
}

}  // namespace
}  // namespace forestl
