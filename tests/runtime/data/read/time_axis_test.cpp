#include "tests/support/loading.hpp"

namespace forestl::data {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

using Time = testing::Loading;

TEST_F(Time, HasARoundPeriodDespiteJitter) {
  EXPECT_EQ(load("time\n0.1\n0.2\n0.3\n0.4\n").period, 0.1);
  EXPECT_EQ(load("time\n0\n0.101\n0.199\n0.302\n").period, 0.1);
  EXPECT_EQ(load("time\n0\n0.033\n0.067\n0.1\n0.133\n").period, 1.0 / 30);
  EXPECT_EQ(load("time\n0\n1.004\n2.008\n").period, 1.004);
  EXPECT_EQ(load("when\n23:58:00\n23:58:59\n00:00:00\n00:01:00\n").period, 60);
  EXPECT_EQ(load("Date,Time\n2024-01-31,23:59:59\n2024-02-01,00:00:00\n").period, 1);
  EXPECT_EQ(load("trace,t\na,0\nb,7\na,2\nb,9\n").period, 2);
  EXPECT_EQ(notes, "");
}

TEST_F(Time, TakesItsUnitFromTheFileOrSaysThatItAssumesOne) {
  for (const std::string_view file :
       {"time_ms\n0\n10\n", "Time [ms]\n0\n10\n", "timeUs\n0\n10000\n", "time,x\nms,m\n0,0\n10,0\n",
        "%time\n1700000000123456789\n1700000000133456789\n"}) {
    EXPECT_EQ(load(file).period, 0.01) << file;
    EXPECT_EQ(load(file).period_remark, "") << file;
  }
  EXPECT_THAT(load("time\n0\n10\n").period_remark, HasSubstr("it is read as seconds"));
  const Dataset unknown = load("timestamp\n5000000\n5100000\n");
  EXPECT_EQ(unknown.period, std::nullopt);
  EXPECT_THAT(unknown.period_remark, HasSubstr("`time_unit = "));
  options.time_unit = 1e-6;
  EXPECT_EQ(load("timestamp\n5000000\n5100000\n").period, 0.1);
}

TEST_F(Time, NotesGapsRepeatsAndStepsBackwards) {
  EXPECT_EQ(load("time\n0\n1\n2\n5\n6\n6\n7\n8\n4\n5\n6\n").period, 1);
  EXPECT_THAT(notes, HasSubstr("1 gap (at line 5), 1 repeat (at line 7), 1 backward step"));
  EXPECT_THAT(load("time\n0\n1\n4\n11\n").period_remark,
              AllOf(HasSubstr("no regular period"), HasSubstr("`resample = ")));
}

TEST_F(Time, NotesRowsThatComeEarlyAndALogInReverse) {
  EXPECT_EQ(load("time\n0\n10\n20\n30\n31\n32\n42\n52\n").period, 10);
  EXPECT_THAT(notes, HasSubstr("`time` has 2 short steps (the first at line 6)"));
  load("time\n30\n20\n10\n");
  EXPECT_THAT(notes, HasSubstr("`time` runs backwards"));
}

TEST_F(Time, OfDayGoesByTheDateBesideIt) {
  EXPECT_EQ(load("Date,Time\n2024-03-01,06:00\n2024-03-02,06:00\n2024-03-03,06:00\n").period,
            86'400);
  options.resample = 3600;
  const auto hours = [&](const std::string& file) { return load(file).rows() - 1; };
  EXPECT_EQ(hours("Date,Time\n2024-03-01,08:00\n2024-03-04,10:00\n"), 74);
  EXPECT_EQ(hours("Time,x,Date\n17:00,0,02/28/2024\n08:00,0,03/01/2024\n"), 39);
  EXPECT_EQ(hours("Date,Time\n45352,08:00\n45355,10:00\n"), 74);
  EXPECT_EQ(hours("Date,Time\n20240228,17:00\n20240301,08:00\n"), 39);
  // The date of a night shift, and one that has nothing to do with the rows.
  EXPECT_EQ(hours("Date,Time\n2024-03-01,23:00\n2024-03-01,01:00\n2024-03-02,06:00\n"), 7);
  EXPECT_EQ(hours("Time,expiry\n08:00,2024-03-01\n09:00,2025-03-01\n"), 1);
  EXPECT_EQ(notes, "");
  EXPECT_EQ(hours("logged,at\n2024-03-01,17:00\n,18:00\n2024-03-02,08:00\n"), 15);
}

TEST_F(Time, OfDayStandsAloneIfTheDatesAreAmbiguous) {
  constexpr std::string_view kFile = "Date,Time\n03/01/2024,23:00\n03/02/2024,00:00\n";
  EXPECT_EQ(load(kFile).period, 3600);
  EXPECT_THAT(notes, AllOf(HasSubstr("line 3: from here on, time goes by `Time` alone"),
                           HasSubstr("`dates = ")));
}

TEST_F(Time, ThatNothingUsesCannotFailARun) {
  EXPECT_THAT(x("time,x\n0,1\nnoon,2\n2,3\n"), ElementsAre(1, 2, 3));
  options.time = "time";
  EXPECT_THAT(refusal("time,x\n0,1\nnoon,2\n2,3\n"), HasSubstr("line 3: `noon`"));
}

TEST_F(Time, IsResampledByHolding) {
  options.resample = 0.1;
  const Dataset dataset =
      load("trace,time,x\na,0,1\nb,5,7\na,0.3,2\na,0.3,3\nb,5.15,8\na,0.42,4\n");
  EXPECT_THAT(samples(dataset, "x"), ElementsAre(1, 1, 1, 3, 3, 7, 7));
  EXPECT_THAT(dataset.starts, ElementsAre(0, 5, 7));
  EXPECT_EQ(samples(dataset, "time")[2], 0.2);
  EXPECT_EQ(dataset.period, 0.1);
  EXPECT_THAT(refusal("time,x\n1,0\n0,0\n"), HasSubstr("line 3: time steps backwards"));
  EXPECT_THAT(refusal("time,x\n0,0\n1e12,0\n"), HasSubstr("more than the limit"));
  EXPECT_THAT(refusal("x\n1\n"), HasSubstr("no column of times"));
}

}  // namespace
}  // namespace forestl::data
