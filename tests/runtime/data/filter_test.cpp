#include "runtime/data/filter.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <array>

#include "runtime/data/read/csv/source.hpp"
#include "tests/support/engines.hpp"

namespace forestl::data {
namespace {

using ir::Op;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

FORESTL_ON_BOTH_ENGINES(Filter);

ir::NodeId x_above_1(ir::Graph& graph) {
  return graph.binary(Op::Greater, graph.signal("x"), graph.number(1));
}

VerdictWriter::Output into(std::string& text) {
  return [&text](std::string_view piece) {
    text += piece;
    return true;
  };
}

std::string filtered(Context& context, ir::NodeId formula, std::string_view file,
                     VerdictFormat format = {}, const ReadOptions& options = {}) {
  RowReader reader(
      context,
      std::make_unique<csv::Source>(context, csv::Input::from_memory("log.csv", file), options),
      options);
  std::string text;
  filter(context, reader, formula, format, into(text));
  return text;
}

/// A live input that the test writes to.
class Pipe {
 public:
  Pipe() {
    EXPECT_EQ(pipe(ends_.data()), 0);
    input = csv::Input::open("/dev/fd/" + std::to_string(ends_[0]));
    close(ends_[0]);
  }

  void send(std::string_view text) const {
    EXPECT_EQ(write(ends_[1], text.data(), text.size()), std::ssize(text));
  }
  void end() const { close(ends_[1]); }

  csv::Input input;

 private:
  std::array<int, 2> ends_{};
};

/// Sends the next of `pieces` only once the filter has answered the one before, so a filter that
/// held a verdict back would never end. Returns the answers.
std::vector<std::string> converse(Context& context, ir::NodeId formula,
                                  const std::vector<std::string>& pieces,
                                  const ReadOptions& options) {
  const Pipe stream;
  std::vector<std::string> answers;
  const auto send = [&] {
    if (answers.size() == pieces.size()) stream.end();
    if (answers.size() < pieces.size()) stream.send(pieces[answers.size()]);
  };
  send();
  RowReader reader(context, std::make_unique<csv::Source>(context, stream.input, options), options);
  filter(context, reader, formula, {}, [&](std::string_view answer) {
    answers.emplace_back(answer);
    send();
    return true;
  });
  return answers;
}

TEST_P(Filter, AnswersEachRowBeforeItWaitsAndRowsAtHandTogether) {
  EXPECT_THAT(converse(context, x_above_1(graph), {"t;x\r\n0;2\r", "\n1;0,5\n2;3\n3;", "4\n"}, {}),
              ElementsAre("step,value\n0,1\n", "1,0\n2,1\n", "3,1\n"));
  const ir::NodeId running = graph.binary(Op::Equal, graph.signal("mode"), graph.text("run"));
  EXPECT_THAT(converse(context, running, {"mode\nrun\n", "7\n"}, {.expected = {"mode"}}),
              ElementsAre("step,value\n0,1\n", "1,0\n"));
}

TEST_P(Filter, SaysWhatPeriodItTakesFromTheFirstRowsOfAStreamAndIfTheRestBelieIt) {
  std::string notes;
  context.note = [&](std::string_view note) { notes += note; };
  const Pipe stream;
  stream.send("time_s,x\n0,0\n1.013,0\n");
  RowReader reader(context, std::make_unique<csv::Source>(context, stream.input, ReadOptions()),
                   {});
  const Period period = reader.period_ahead();
  EXPECT_EQ(period.seconds, 1);
  EXPECT_THAT(period.remark, HasSubstr("is taken as 1 s, from only 1 step"));

  stream.send("3,0\n5,0\n7,0\n9,0\n");
  stream.end();
  std::string text;
  filter(context, reader, x_above_1(graph), {}, into(text));
  EXPECT_THAT(notes, HasSubstr("the first rows, 1 s, but all rows together have one of 2 s"));
}

TEST_P(Filter, KeepsAStateForEachTraceAndTheOrderOfRows) {
  EXPECT_EQ(filtered(context, graph.prev(x_above_1(graph)), "trace,x\n=a,2\n7,0\n=a,\n7,0\n=a,0\n"),
            "trace,step,value\n\"'=a\",0,0\n7,0,0\n\"'=a\",1,1\n7,1,0\n\"'=a\",2,1\n");
}

TEST_P(Filter, ReportsABadRowAfterTheVerdictsAboveIt) {
  RowReader reader(
      context,
      std::make_unique<csv::Source>(
          context, csv::Input::from_memory("log.csv", "x,y\n2,?\n0,1\na,1\nb,1\nc,1\n"),
          ReadOptions()),
      {});
  std::string text;
  EXPECT_THAT(
      [&] { filter(context, reader, x_above_1(graph), {}, into(text)); },
      ThrowsMessage<Error>(HasSubstr("log.csv, line 4: `a` in column `x` is not a number")));
  EXPECT_EQ(text, "step,value\n0,1\n1,0\n");
}

TEST_P(Filter, SummarisesByVerdictsNotBySigns) {
  constexpr std::string_view kFile = "trace,x\na,3\nb,2\na,1\na,1\n";
  EXPECT_EQ(filtered(context, x_above_1(graph), kFile, {.robustness = true, .summary = true}),
            "trace,steps,false_steps,first_false,least_robustness\na,3,2,1,0\nb,1,0,,1\n");
  EXPECT_EQ(filtered(context, x_above_1(graph), "x\n2\n", {.summary = true, .json = true}),
            R"({"trace":0,"steps":1,"false_steps":0,"first_false":null})"
            "\n");
}

TEST_P(Filter, EchoesTheTimeThatItWasAskedToFollow) {
  const ir::NodeId before = graph.prev(x_above_1(graph));
  EXPECT_EQ(filtered(context, before, "at,x\n10:00,1.5\n10:01,0\n",
                     {.robustness = true, .json = true}, {.time = "at"}),
            R"({"step":0,"time":"10:00","value":"-inf"})"
            "\n"
            R"({"step":1,"time":"10:01","value":0.5})"
            "\n");
  EXPECT_EQ(filtered(context, x_above_1(graph), "time,x\n0,2\n1,0\n", {}, {.resample = 0.5}),
            "step,time,value\n0,0,1\n1,0.5,1\n2,1,0\n");
}

}  // namespace
}  // namespace forestl::data
