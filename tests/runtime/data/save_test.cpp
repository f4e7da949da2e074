#include "runtime/data/save.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "runtime/data/read/cell.hpp"
#include "tests/support/loading.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::data {
namespace {

using ::testing::HasSubstr;

class Save : public testing::Loading {
 protected:
  std::string saved(const Dataset& dataset) {
    save_csv(context, dataset, scratch.path("saved.csv"));
    return testing::read_file(scratch.path("saved.csv"));
  }

  testing::Scratch scratch;
};

std::string awkward_text(std::mt19937_64& random) {
  constexpr auto kPieces = std::to_array<std::string_view>(
      {"=", "+", "-", "@",  "'",    "\"",    ",", ";", "\t", " ",     "\n", "\r", "#",
       "%", "1", ".", "NA", "true", "Total", "m", "s", "é",  "12:30", "(",  "|",  "sep="});
  std::string text;
  for (auto length = random() % 4; length > 0; --length) text += kPieces[random() % kPieces.size()];
  return text;
}

Column random_column(std::mt19937_64& random, std::string name, std::size_t rows) {
  constexpr std::array kNumbers{0.0,   -0.0,   1.234,         1e5,
                                1e300, 5e-324, ir::kInfinity, -ir::kInfinity};
  const bool is_text = random() % 2 == 0;
  Column column{{.name = std::move(name)}};
  for (std::size_t row = 0; row < rows; ++row) {
    double sample = random() % 2 == 0 ? std::bit_cast<double>(random()) : kNumbers[random() % 8];
    if (is_text) {
      column.signal.texts.push_back(awkward_text(random));
      sample = column.signal.members.emplace_back(ir::text_code(column.signal.texts.back()));
    }
    column.samples.push_back(random() % 8 == 0 ? std::nan("") : sample);
  }
  return column;
}

TEST_F(Save, LoadsBackToTheSameBits) {
  std::mt19937_64 random(1);
  options.missing = MissingCells::KeepNan;
  for (int round = 0; round < 1000; ++round) {
    Dataset dataset;
    for (auto traces = 1 + random() % 2; traces > 0; --traces) {
      dataset.starts.push_back(dataset.rows() + 1 + random() % 3);
    }
    for (auto columns = 1 + random() % 3; columns > 0; --columns) {
      std::string name = awkward_text(random);
      while (name.empty() || dataset.find(name) != nullptr) name += 'x';
      dataset.columns.push_back(random_column(random, name, dataset.rows()));
    }
    const std::string file = saved(dataset);
    SCOPED_TRACE(file);
    Dataset loaded;
    ASSERT_NO_THROW(loaded = load(file));
    ASSERT_EQ(loaded.starts, dataset.starts);
    for (const Column& column : dataset.columns) {
      ASSERT_TRUE(std::ranges::equal(
          samples(loaded, column.signal.name), column.samples, [](double left, double right) {
            return std::bit_cast<std::uint64_t>(left) == std::bit_cast<std::uint64_t>(right) ||
                   (std::isnan(left) && std::isnan(right));
          }));
    }
  }
}

TEST_F(Save, LeavesASpreadsheetNoFormula) {
  EXPECT_EQ(saved(load("=name,x\n=1+1,-2\n@a,100000\n+b,0.5\n-c,NA\nplain,1\n")),
            "\"'=name\",x\n\"'=1+1\",-2\n\"'@a\",100000\n\"'+b\",0.5\n\"'-c\",0.5\nplain,1\n");
  EXPECT_EQ(text_cell("\t=1"), "\"'\t=1\"");
}

TEST_F(Save, NumbersTracesThatTheirColumnDoesNotTellApart) {
  const std::string path = scratch.write("run.csv", "trace,x\n7,1\n");
  EXPECT_EQ(saved(data::load(context, std::vector{path})), "trace,x\n7,1\n");
  EXPECT_EQ(saved(data::load(context, std::vector{path, path})),
            "trace,original_trace,x\n0,7,1\n1,7,1\n");
}

TEST_F(Save, KeepsThePeriodOfADateAndATimeOfDay) {
  EXPECT_EQ(load(saved(load("Date,Time\n2024-03-01,08:00:00\n2024-03-01,08:00:05\n"))).period, 5);
}

TEST_F(Save, SaysWhichColumnsItCouldNotRead) {
  EXPECT_EQ(saved(load("x,y\n1,1\n2,oops\n")), "x\n1\n2\n");
  EXPECT_THAT(notes, HasSubstr("`y` is not saved: log.csv, line 3"));
}

}  // namespace
}  // namespace forestl::data
