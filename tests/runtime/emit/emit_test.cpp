#include "runtime/emit/emit.hpp"

#include <gmock/gmock.h>

#include <cstdlib>

#include "grammar/diagnostic.hpp"
#include "tests/support/c_project.hpp"
#include "tests/support/generate.hpp"

namespace forestl::testing {
namespace {

namespace fs = std::filesystem;
using ir::Op;
using ::testing::HasSubstr;
using ::testing::Not;

class Emit : public ::testing::Test {
 protected:
  std::string emitted(const std::string& file, std::optional<std::string> name = {}) {
    emit::write_monitor(graph, formula, {project.path(file), std::move(name)});
    return read_file(project.path(file));
  }

  std::string fault(const std::string& file, std::optional<std::string> name = {}) {
    try {
      emitted(file, std::move(name));
    } catch (const Error& error) {
      return error.what();
    }
    return "no fault";
  }

  std::string fault_with_compiler(const char* compiler) {
    const char* setting = std::getenv("CC");
    const std::string before = setting != nullptr ? setting : "";
    setenv("CC", compiler, 1);
    std::string message = fault("m.so");
    setenv("CC", before.c_str(), 1);
    return message;
  }

  CProject project;
  ir::Graph graph;
  ir::NodeId formula = graph.temporal(Op::Once, {100, 200}, graph.signal("p"));
};

TEST_F(Emit, TheNameComesFromTheFileUnlessGiven) {
  EXPECT_THAT(emitted("jam.h"), HasSubstr("bool jam_step(jam_state *state, const jam_input *"));
  EXPECT_THAT(emitted("jam.h", "Queue"), HasSubstr("void Queue_init(Queue_state *state)"));
  EXPECT_THAT(emitted("low-oil.v2.h"), HasSubstr("void low_oil_v2_init("));
  EXPECT_THAT(emitted("2nd.h"), HasSubstr("void emitted_2nd_init("));
  for (const char* name : {"", "2nd", "a b", "a*/"}) {
    EXPECT_THAT(fault("jam.h", name), HasSubstr("cannot start a name in C"));
  }
}

TEST_F(Emit, RefusesAnUnknownEndingAndTextUsedAsANumber) {
  EXPECT_THAT(fault("m.c"), HasSubstr("cannot tell what to emit"));
  const ir::NodeId mode = graph.signal("mode");
  formula = graph.binary(Op::And, graph.binary(Op::Equal, mode, graph.text("idle")),
                         graph.binary(Op::Less, mode, graph.number(3)));
  EXPECT_THAT(fault("m.h"), HasSubstr("`mode` is text in this formula"));
  EXPECT_TRUE(fs::is_empty(project.folder()));
}

TEST_F(Emit, AListingCompilesAndNamesNoProcessor) {
  EXPECT_THAT(emitted("m.ll"), Not(HasSubstr("target-cpu")));
  EXPECT_FALSE(fs::exists(project.path("m.h")));
  emitted("m.o");
  const std::string source = project.source("main.c", R"(#include <stdio.h>
    #include "m.h"
    int main(void) {
      int holds = 0;
      m_state state;
      m_init(&state);
      for (int k = 0; k < 500; ++k) holds += m_step(&state, &(m_input){k == 3});
      return printf("%d", holds) < 0;
    })");
  const std::string object = project.path("listing.o");
  project.run(
      {FORESTL_LLC, "-filetype=obj", "-relocation-model=pic", project.path("m.ll"), "-o", object});
  EXPECT_EQ(project.build_and_run("gcc", {source, object}), "101");
}

TEST_F(Emit, TheSameFormulaGivesTheSameBytes) {
  ir::Graph crowded;
  for (std::uint64_t seed = 0; seed < 20; ++seed) Generator(seed).formula(crowded, 3);
  formula = Generator(9).formula(graph, 4);
  const ir::NodeId same = Generator(9).formula(crowded, 4);
  for (const std::string file : {"m.h", "m.o", "m.so", "m.ll"}) {
    const Scratch elsewhere;
    emit::write_monitor(crowded, same, {elsewhere.path(file)});
    EXPECT_TRUE(emitted(file) == read_file(elsewhere.path(file))) << file;
  }
}

TEST_F(Emit, NoShellSeesThePath) {
  EXPECT_THAT(emitted("a b;$(c)'.so"), HasSubstr("a_b_c_step"));
}

TEST_F(Emit, AFailedWriteLeavesExistingFilesAsTheyWere) {
  EXPECT_THAT(fault("missing/m.h"), HasSubstr("cannot write"));

  project.write("m.o", "old");
  fs::create_symlink("/dev/full", project.path("m.h"));
  EXPECT_THAT(fault("m.o"), HasSubstr("No space left on device"));
  EXPECT_EQ(read_file(project.path("m.o")), "old");
  fs::remove(project.path("m.h"));

  project.write("m.so", "old");
  project.write("m.h", "old");
  EXPECT_THAT(fault_with_compiler("no-such-compiler"), HasSubstr("cannot run `no-such-compiler`"));
  EXPECT_THAT(fault_with_compiler("gcc --no-such-flag"), HasSubstr("--no-such-flag"));
  EXPECT_THAT(fault_with_compiler("true"), HasSubstr("made no library"));
  EXPECT_EQ(read_file(project.path("m.so")) + read_file(project.path("m.h")), "oldold");
  EXPECT_EQ(std::distance(fs::directory_iterator(project.folder()), {}), 3);
}

}  // namespace
}  // namespace forestl::testing
