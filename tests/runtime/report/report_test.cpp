#include "runtime/report/report.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "runtime/report/text.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::report {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

class Reports : public testing::OnBothEngines, public testing::Formulas {
 protected:
  Reports() : Formulas(graph) {}
};
FORESTL_INSTANTIATE(Reports);

TEST_P(Reports, HaveSentencesScoresMistakesAndSettings) {
  const data::Dataset dataset = testing::make_dataset(
      {{"x", {0, 5, 0, 5, 0, 0, 5, 0, 0, 0}}, {"bad", {0, 0, 1, 0, 1, 0, 0, 0, 1, 1}}}, {5, 5});
  const data::Dataset test = testing::make_dataset({{"x", {5, 0, 0}}, {"bad", {0, 1, 0}}});
  const mining::Causes causes{.causes = {{prev(above("x", 3))}}, .scoring = {1}, .stopped = "done"};
  Report report = report_on(graph, dataset, flag("bad"), causes, {.min_gain = 0.25});
  report.runs.push_back({"Held out", &test, true});
  EXPECT_THAT(
      render_html(context, report),
      AllOf(HasSubstr("x was above 3 on the previous step<code>prev (x &gt; 3)</code>"),
            HasSubstr("<td>8</td><td>2</td><td>2</td><td>1</td><td>66.7%</td><td>50.0%</td>"),
            HasSubstr("Held out</td><td>2</td><td>1</td><td>0</td><td>0</td><td>100%</td>"),
            HasSubstr(">steps 3..4 of trace 1<"), HasSubstr(">step 2 of trace 1<"),
            HasSubstr("<dt>min_gain</dt><dd>0.25</dd>"), HasSubstr("prefers-color-scheme: dark"),
            Not(HasSubstr("://"))));
}

TEST_P(Reports, CountVisitsOnlyForTwoDiscreteStates) {
  data::Dataset dataset = testing::make_dataset({{"r", {0, 0, 0, 2}}, {"c", {1, 1, 1, 0}}});
  const Report report{
      .label = is("r", 2), .runs = {{"Walk", &dataset}}, .rounds = {{7, 10}, {0, 10}}};
  EXPECT_THAT(render_html(context, report), Not(HasSubstr("Visits")));
  for (data::Column& column : dataset.columns) column.signal.type = ir::SignalType::Int;
  for (const std::string& text : {render_html(context, report), render_svg(context, report)}) {
    EXPECT_THAT(text, AllOf(HasSubstr("Visits"), HasSubstr("<title>3</title>"),
                            HasSubstr("class=\"outline\""), HasSubstr("round 0: 7 violations")));
  }
}

TEST_P(Reports, KeepUsersTextAsText) {
  const std::string nasty = "<script>]]>\"'&\x01\xff--></style>";
  data::Dataset dataset = testing::make_dataset({{nasty, {0, 1, 2}}, {"mode", {1, 2, 1}}});
  dataset.name = nasty;
  dataset.columns[0].signal.type = ir::SignalType::Int;
  ir::Signal& mode = dataset.columns[1].signal;
  mode = {.name = "mode",
          .type = ir::SignalType::Text,
          .members = {ir::text_code(nasty), ir::text_code("<b>")},
          .texts = {nasty, "<b>"}};
  dataset.columns[1].samples = {mode.members[0], mode.members[1], mode.members[0]};
  const Report report{
      .title = nasty,
      .remark = nasty,
      .headlines = {{nasty, nasty}},
      .label = above(nasty, 0),
      .causes = {graph.binary(ir::Op::Equal, graph.signal("mode"), graph.text(nasty))},
      .runs = {{nasty, &dataset, true}},
      .settings = {{nasty, nasty}}};
  for (const std::string& text : {render_html(context, report), render_svg(context, report)}) {
    EXPECT_THAT(text, HasSubstr("&lt;script&gt;]]&gt;&quot;&#39;&amp;?\?--&gt;&lt;/style&gt;"));
    for (const char* raw : {"<script", "]]>", "-->", "\x01", "\xff", "= <b>"}) {
      EXPECT_THAT(text, Not(HasSubstr(raw)));
    }
  }
}

TEST_P(Reports, StayUnderTwoMegabytesForAMillionSteps) {
  constexpr std::size_t kRows = 1'000'000;
  testing::Generator random(1);
  data::Dataset dataset{.starts = {0, kRows / 2, kRows}};
  Report report{.runs = {{"Training", &dataset, true}, {"Test", &dataset, true}}};
  // Rare spikes leave gaps between the bars, which takes the most bytes to draw.
  std::vector<double> samples(kRows);
  for (double& sample : samples) sample = static_cast<double>(random.below(100'000)) / 7;
  for (int i = 0; i < 14; ++i) {
    const std::string name = "x" + std::to_string(i);
    dataset.columns.push_back({.signal = {.name = name}, .samples = samples});
    for (int lag = 1; lag <= 2; ++lag)
      report.causes.push_back(once(lag, lag, above(name, 14'277 - i)));
  }
  report.label = above("x0", 14'277);
  const std::string page = render_html(context, report);
  EXPECT_LT(page.size(), 2'000'000U);
  EXPECT_THAT(page, AllOf(HasSubstr("causes 20 to 28"), HasSubstr("2 more signals"),
                          HasSubstr("around its first labelled step")));
}

TEST_P(Reports, DrawNoBrokenNumbersForAnySamples) {
  const double nan = std::nan("");
  const data::Dataset dataset = testing::make_dataset({{"a", {nan, nan, nan}},
                                                       {"b", {ir::kInfinity, 2, -ir::kInfinity}},
                                                       {"c", {-1.7e308, nan, 1.7e308}}});
  const data::Dataset empty;
  for (const data::Dataset* data : {&dataset, &empty}) {
    EXPECT_THAT(render_svg(context, {.runs = {{"Data", data}}}),
                AllOf(Not(HasSubstr("nan")), Not(HasSubstr("inf"))));
  }
}

TEST_P(Reports, TakeTheirFormFromThePath) {
  const testing::Scratch scratch;
  write_report(context, {}, scratch.path("a.HTML"));
  write_report(context, {}, scratch.path("a.svg"));
  EXPECT_THAT(testing::read_file(scratch.path("a.HTML")), StartsWith("<!DOCTYPE html>"));
  EXPECT_THAT(testing::read_file(scratch.path("a.svg")), StartsWith("<svg xmlns="));
  EXPECT_THROW(write_report(context, {}, scratch.path("a.pdf")), Error);
  EXPECT_FALSE(std::filesystem::exists(scratch.path("a.pdf")));
}

TEST(ReportText, IsCutBetweenCharactersAndByColumns) {
  EXPECT_EQ(clip("größer", 6), "größer");
  EXPECT_EQ(clip("größere", 5), "größ…");
  EXPECT_EQ(clip("温度温度", 6), "温度…");
  EXPECT_EQ(clip("größere", 6, false), "gr?...");
  EXPECT_EQ(printable("a\xC0\x80\xED\xA0\x80\xE2\x82"), "a?????");
  EXPECT_EQ(grouped(-123'456), "-123,456");
  EXPECT_EQ(percent(0.99999), "99.9%");
}

}  // namespace
}  // namespace forestl::report
