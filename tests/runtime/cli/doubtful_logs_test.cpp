#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

class DoubtfulLog : public InAFolder {
 protected:
  void copy(const std::string& name) const {
    files.write(name, read_file("tests/cases/files/" + name));
  }
};
FORESTL_INSTANTIATE(DoubtfulLog);

TEST_P(DoubtfulLog, WarnsOfTextThatNeverOccurs) {
  files.write("md.csv", "mode,x\nidle,1\nrun,9\n");
  const auto names_the_nearest = AllOf(WarnsOf("\"Run\" never occurs"), WarnsOf("mean \"run\"?"));
  const Finished checked =
      run({"eval", "mode == \"Run\" implies x < 5", "md.csv", "--check", "--quiet"});
  EXPECT_THAT(checked, names_the_nearest);
  EXPECT_EQ(checked.status, 0);
  EXPECT_THAT(run({"eval", "\"off\" != delay(mode)", "md.csv"}),
              WarnsOf("it has \"idle\", \"run\""));
  EXPECT_THAT(run({"mine", "md.csv", "--label", "mode == \"Run\""}), names_the_nearest);
  EXPECT_THAT(run_job("print(count(load(\"md.csv\"), mode == \"Run\"))"), names_the_nearest);
  EXPECT_THAT(
      run_job("search s { domain mode = {\"Run\"} }\nprint(mine(load(\"md.csv\"), x > 5, s))"),
      names_the_nearest);

  std::string many = "mode\n";
  for (int row = 0; row < 3000; ++row) many += "text" + std::to_string(row) + "\n";
  EXPECT_EQ(run({"eval", "mode == \"text2999\"", "-", "--summary"}, many).err, "");
}

TEST_P(DoubtfulLog, WarnsThatNothingWasChecked) {
  files.write("empty.csv", "x\n");
  files.write("one.csv", "x\n1\n");
  EXPECT_THAT(run({"eval", "x > 1", "empty.csv", "--check", "--quiet"}),
              WarnsOf("nothing was checked"));
  EXPECT_THAT(run({"eval", "x > 1", "one.csv", "--first-row", "9"}),
              WarnsOf("nothing was checked"));
  EXPECT_THAT(run_job("print(load(\"*.csv\").rows)"),
              WarnsOf("empty.csv has a header but no rows"));
  EXPECT_THAT(run_job("print(score(load(\"one.csv\"), x, prev x))"), WarnsOf("no step is left"));
}

TEST_P(DoubtfulLog, WarnsOfTimeThatRunsBackwards) {
  copy("newest_first.csv");
  const auto warns = WarnsOf("`time` runs backwards");
  EXPECT_THAT(run({"eval", "prev (speed > 20)", "newest_first.csv", "--quiet"}), warns);
  EXPECT_THAT(run_job("print(load(\"newest_first.csv\").rows)"), warns);
  for (const char* log : {"time,x\n9,1\n8,1\n", "time,x\n3,1\n3,1\n3,1\n2,1\n2,1\n2,1\n1,1\n",
                          "trace,time,x\na,3,1\nb,3,1\na,2,1\nb,soon,1\na,1,1\n"}) {
    EXPECT_THAT(run({"eval", "x > delay(x)", "-"}, log), warns) << log;
  }
  files.write("days.csv", "Date,x\n03/03/2024,1\n02/03/2024,1\n01/03/2024,1\n");
  EXPECT_THAT(run({"eval", "prev x", "days.csv"}), WarnsOf("runs backwards"));
  EXPECT_THAT(run_job("print(load(\"days.csv\").rows)"), WarnsOf("runs backwards"));
  EXPECT_EQ(run({"eval", "speed > 20", "newest_first.csv"}).err, "");
  EXPECT_EQ(run({"eval", "prev alarm", "newest_first.csv", "--time", ""}).err, "");
  EXPECT_EQ(run({"eval", "prev x", "-"}, "time,x\n23:59:59,1\n00:00:00,1\n00:00:01,1\n").err, "");
}

TEST_P(DoubtfulLog, TakesNoConstantForTheTime) {
  copy("influx_range.csv");
  const Finished checked =
      run({"eval", "alarm", "influx_range.csv", "--resample", "1s", "--check", "--summary"});
  EXPECT_EQ(checked.status, 1);
  EXPECT_THAT(checked.out, EndsWith("0,6,3,0\n"));
  EXPECT_THAT(run({"eval", "x", "-", "--resample", "1s", "--summary"},
                  "started,time [s],x\n2024-03-11T08:00:00Z,0,1\n2024-03-11T08:00:00Z,2,1\n")
                  .out,
              EndsWith("0,3,0,\n"));
  EXPECT_THAT(run({"eval", "alarm", "influx_range.csv", "--resample", "1s", "--time", "_start"}),
              WarnsOf("`_start` never changes"));
}

TEST_P(DoubtfulLog, KeepsATimeThatSeveralTracesShare) {
  std::string log = "logged,device,serviced,x\n";
  for (const std::string second : {"0", "1"}) {
    for (const std::string device : {"1", "2", "3"}) {
      log +=
          "2024-03-11T08:00:0" + second + ",d" + device + ",2023-01-0" + device + "T09:00:00,1\n";
    }
  }
  EXPECT_THAT(run({"eval", "x", "-", "--trace", "device", "--resample", "1s", "--summary"}, log),
              JustPrints("trace,steps,false_steps,first_false\nd1,2,0,\nd2,2,0,\nd3,2,0,\n"));
}

TEST_P(DoubtfulLog, LoadsTheTableThatEvalReads) {
  copy("toa5_short.dat");
  EXPECT_THAT(
      run_job("let log = load(\"toa5_short.dat\")\nprint(log.signals, column(log, \"speed\"))"),
      JustPrints("[\"TIMESTAMP\", \"RECORD\", \"speed\", \"alarm\"] [18.5, 21.25, 22]\n"));
}

TEST_P(DoubtfulLog, NumbersColumnsWithoutAHeader) {
  files.write("bare.csv", "1,2,0\n3,4,1\n5,6,0\n");
  EXPECT_EQ(run({"mine", "bare.csv", "--header", "0", "--label", "column3"}).status, 0);
  EXPECT_THAT(run_job("print(load(\"bare.csv\", header = 0).signals)"),
              JustPrints("[\"column1\", \"column2\", \"column3\"]\n"));
  EXPECT_THAT(run({"eval", "x", "bare.csv"}), IsRefusedWith("`--header 0`"));
}

TEST_P(DoubtfulLog, TakesTheBareNameOfAColumnForAFormula) {
  files.write("names.csv", "pm2.5,Machine failure,Torque [Nm],a-b,a,b\n1,0,0,1,1,1\n2,1,3,1,1,1\n");
  for (const char* name : {"Machine failure", "Torque [Nm]"}) {
    EXPECT_THAT(run({"eval", name, "names.csv"}), JustPrints("step,value\n0,0\n1,1\n"));
    EXPECT_THAT(run({"mine", "names.csv", "--label", name, "--script"}).out,
                HasSubstr("label unwanted = `" + std::string(name) + "`"));
  }
  files.write("units.csv", "score [0-100],gain [1],t[2]\n0,0,0\n7,7,7\n");
  for (const char* text : {"score [0-100]", "gain [1]", "t[1 + 1] > 3"}) {
    EXPECT_THAT(run({"eval", text, "units.csv"}), JustPrints("step,value\n0,0\n1,1\n"));
  }
  EXPECT_THAT(run({"mine", "names.csv", "--label", "pm2.5 > 1"}),
              IsRefusedWith("backticks: `pm2.5`"));
  EXPECT_THAT(run({"eval", "Torque [Nm] > 1", "names.csv"}),
              IsRefusedWith("backticks: `Torque [Nm]`"));
  EXPECT_THAT(run({"eval", "a-b", "names.csv"}), WarnsOf("not as the column of that name"));
  EXPECT_THAT(run_job("label l = pm2.5 > 1"), IsRefusedWith("needs backticks"));
  EXPECT_THAT(run_job("label l = Machine failure"), IsRefusedWith("needs backticks"));
}

TEST_P(DoubtfulLog, ShowsControlCharactersAsText) {
  std::string log = "time,\x1b[31mspeed\xc2\x9b,mode,alarm\n";
  for (int k = 0; k < 200; ++k) {
    const bool high = k * 7 % 11 > 7;
    log += std::to_string(k) + (high ? ",9,\x1b]0;a\a,1\n" : ",1,b,0\n");
  }
  files.write("esc.csv", log);
  for (const Finished& done : {
           run({"eval", "speed > 1", "esc.csv"}),
           run({"eval", "mode == \"c\"", "esc.csv"}),
           run({"mine", "esc.csv", "--label", "alarm"}),
           run({"repl"}, ":load esc.csv\n:signals\ndata\ndata.signals\nspeed\nmine(data, alarm)\n"),
           run_job("let log = load(\"esc.csv\")\nlet found = mine(log, alarm, operators = 0)\n"
                   "print(log.signals[1], found.causes[0].sentence, explain(log, found, "
                   "8))\nplot(log, found)"),
       }) {
    EXPECT_THAT(done.out + done.err, AllOf(HasSubstr("\\x1b"), Not(HasSubstr("\x1b")),
                                           Not(HasSubstr("\xc2\x9b")), Not(HasSubstr("\a"))));
  }
  EXPECT_THAT(run({"mine", "esc.csv", "--label", "alarm", "--ignore", "mode", "--json"}).out,
              HasSubstr("speed\\u009b"));
  EXPECT_THAT(run_job(R"(print("a\tb\r\n"))"), JustPrints("a\tb\r\n\n"));
  EXPECT_THAT(run_job("print(\"\x1b[1mits own\")"), JustPrints("\x1b[1mits own\n"));
}

TEST_P(DoubtfulLog, KeepsTheLastLetterAndTheTiniestNumber) {
  EXPECT_THAT(run({"eval", "m == \"xa\"", "-", "--encoding", "cp1258"}, "m\nxa"),
              JustPrints("step,value\n0,1\n"));
  EXPECT_THAT(run({"eval", "m == \"a\"", "-", "--encoding", "cp1258"}, "m\na"),
              JustPrints("step,value\n0,1\n"));
  EXPECT_THAT(run({"eval", "x == 0", "-"}, "x\n1e-400\n-1e-400\n"),
              JustPrints("step,value\n0,1\n1,1\n"));
  EXPECT_THAT(run({"eval", "x == 0", "-"}, "x\n1\n2\n1e400\n"), IsRefusedWith("is not a number"));
}

}  // namespace
}  // namespace forestl::testing
