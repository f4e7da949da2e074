#include "runtime/data/load.hpp"

#include "tests/support/loading.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::data {
namespace {

using ir::Role;
using ir::SignalType;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

using Load = testing::Loading;

TEST_F(Load, GivesColumnsTheirTypesAndRoles) {
  options.controls = {"valve", "mode"};
  const Dataset dataset = load(
      ",Num,time,Trace,step,T,cycle_time,on,valve,mode\n"
      "0,1,0,a,0,20.5,3,True,2,run\n"
      "1,2,1,a,1,20.25,4,False,-1,idle\n");
  std::vector<Role> roles;
  std::vector<SignalType> types;
  for (const ir::Signal& signal : dataset.signals()) {
    roles.push_back(signal.role);
    types.push_back(signal.type);
  }
  using enum Role;
  EXPECT_THAT(roles,
              ElementsAre(Index, Index, Time, Trace, Index, State, State, State, Control, Control));
  using enum SignalType;
  EXPECT_THAT(std::vector(types.begin() + 5, types.end()), ElementsAre(Real, Int, Bool, Int, Text));
  EXPECT_THAT(dataset.find("valve")->signal.members, ElementsAre(-1, 2));
  EXPECT_THAT(dataset.find("mode")->signal.texts, ElementsAre("idle", "run"));
}

TEST_F(Load, GroupsInterleavedTraces) {
  options.trace = "id";
  const Dataset dataset = load(
      "id,x\n1700000000000000001,1\n1700000000000000001,2\n1700000000000000002,3\n"
      "1700000000000000001,4\n7,5\n1700000000000000002,6\n");
  EXPECT_THAT(samples(dataset, "x"), ElementsAre(1, 2, 4, 3, 6, 5));
  EXPECT_THAT(dataset.starts, ElementsAre(0, 3, 5, 6));
  EXPECT_THAT(refusal("id,x\n1,1\n,2\n"),
              HasSubstr("line 3: column `id` does not say which trace"));
  EXPECT_THAT(refusal("ID,x\n1,1\n"), HasSubstr("did you mean `ID`?"));
  options.trace = "";
  EXPECT_EQ(load("trace\n0\n1\n").traces(), 1);
}

TEST_F(Load, JoinsFilesByTheNamesOfTheirColumns) {
  const testing::Scratch scratch;
  scratch.write("run10.csv", "x;time\n3,5;0\n4;2\n");
  scratch.write("run2.csv", "time,x,y\n0,1,0\n2,2,0\n");
  scratch.write("run3.csv", "time,x,y\n");
  std::vector paths{scratch.path("run*.csv")};
  const Dataset dataset = data::load(context, paths);
  EXPECT_THAT(samples(dataset, "x"), ElementsAre(1, 2, 3.5, 4));
  EXPECT_THAT(dataset.starts, ElementsAre(0, 2, 4));
  EXPECT_EQ(dataset.period, 2);
  EXPECT_THAT(notes, HasSubstr("run3.csv has a header but no rows"));
  EXPECT_THAT([&] { samples(dataset, "y"); },
              ThrowsMessage<Error>(HasSubstr("run10.csv has no column `y`")));

  paths.push_back(scratch.write("other.csv", "time,x\n0,1\n3,1\n"));
  EXPECT_THAT(data::load(context, paths).period_remark, HasSubstr("has a period of 3 s"));
  EXPECT_THAT(notes, HasSubstr("has a period of 3 s"));
  paths.push_back(scratch.path("*.tsv"));
  EXPECT_THAT([&] { data::load(context, paths); },
              ThrowsMessage<Error>(HasSubstr("no file matches")));
}

TEST_F(Load, ReadsRowsAcrossTheEdgesOfItsBuffer) {
  std::string file = "x,note\r\n";
  std::vector<double> expected;
  for (int row = 0; row < 40'000; ++row) {
    file += std::to_string(row) + ",\"a\"\"\r\n" + std::string(row % 7, 'b') + "\"\r\n";
    expected.push_back(row);
  }
  EXPECT_EQ(x(file), expected);
  EXPECT_EQ(load(file).find("note")->signal.texts.size(), 7);
  EXPECT_THAT(refusal(file + "end,\r\n"), HasSubstr("line 80002"));
}

TEST_F(Load, TakesEmptyCellsOfEventsForNothingHappening) {
  constexpr std::string_view kAlarms = "t,x\n0,\n1,TRIP\n2,\n3,\n";
  const double trip = ir::text_code("TRIP");
  const double none = ir::text_code("");
  load(kAlarms);
  EXPECT_THAT(notes, HasSubstr(R"(nothing happened, give `events = ["x"]`)"));

  notes.clear();
  options.events = {"x"};
  EXPECT_THAT(x(kAlarms), ElementsAre(none, trip, none, none));
  EXPECT_THAT(x("t,x\n0,\n1,1\n2,\n"), ElementsAre(0, 1, 0));
  std::string late = "t,x\n";
  for (int row = 0; row < 2000; ++row) late += std::to_string(row) + ",\n";
  const Dataset dataset = load(late + "2000,TRIP\n");
  EXPECT_EQ(samples(dataset, "x").front(), none);
  EXPECT_THAT(dataset.find("x")->signal.texts, ElementsAre("", "TRIP"));
  EXPECT_EQ(notes, "");
}

TEST_F(Load, NotesTwoMarkersThatMayBeOneNumberWithADecimalComma) {
  options = {.markers = {"-999", "9"}, .from_command_line = true};
  load("t;x\n0;1.5\n");
  EXPECT_EQ(notes, "");
  load("t;x\n0;1,5\n");
  EXPECT_THAT(notes, HasSubstr("if they are one number, give `--na -999.9`"));
}

TEST_F(Load, RefusesAControlThatItCannotRead) {
  options.controls = {"u"};
  EXPECT_THAT(refusal("x,u\n1,0\n2,off\n3,1\n"), HasSubstr("line 3: `off` in column `u`"));
  EXPECT_THAT(refusal("x,u\n1,\n"), HasSubstr("the control `u` has no values"));
}

}  // namespace
}  // namespace forestl::data
