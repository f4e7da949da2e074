#include "runtime/data/read/memory.hpp"

#include <cmath>

#include "tests/support/loading.hpp"

namespace forestl::data {
namespace {

using ::testing::ElementsAre;
using ::testing::NanSensitiveDoubleEq;
using ::testing::Pointwise;

class Memory : public testing::Loading {
 protected:
  Dataset load_columns(std::vector<MemoryColumn> columns) {
    return data::load(context, std::make_unique<MemorySource>("log.csv", std::move(columns)),
                      options);
  }
};

TEST_F(Memory, GivesTheTypesRolesTimeAndMissingCellsOfAFile) {
  const std::vector<double> trace{7, 2, 7, 2, 7};
  const std::vector<double> time{0, 0, 250, 250, 500};
  const std::vector<double> id{1, 2, 3, 4, 5};
  const std::vector<double> x{1.5, NAN, NAN, -999, 4};
  const std::vector<double> u{0, 2, 2, 0, 1};
  const std::vector<std::string> mode{"idle", "run", "run", "-", "idle"};
  options = {.controls = {"u"}, .markers = {"-999", "-"}};
  for (const MissingCells missing : {MissingCells::Hold, MissingCells::KeepNan}) {
    options.missing = missing;
    const Dataset file = load(
        "trace,time_ms,id,x,u,mode\n7,0,1,1.5,0,idle\n2,0,2,,2,run\n7,250,3,,2,run\n2,250,4,-999,0,"
        "-\n7,500,5,4,1,idle\n");
    const Dataset memory = load_columns(
        {{"trace", trace}, {"time_ms", time}, {"id", id}, {"x", x}, {"u", u}, {"mode", {}, mode}});
    EXPECT_THAT(memory.starts, ElementsAre(0, 3, 5));
    EXPECT_EQ(memory.period, 0.25);
    ASSERT_EQ(memory.columns.size(), file.columns.size());
    for (const Column& expected : file.columns) {
      const Column& actual = *memory.find(expected.signal.name);
      SCOPED_TRACE(expected.signal.name);
      EXPECT_EQ(actual.signal.type, expected.signal.type);
      EXPECT_EQ(actual.signal.role, expected.signal.role);
      EXPECT_EQ(actual.signal.members, expected.signal.members);
      EXPECT_EQ(actual.missing, expected.missing);
      EXPECT_THAT(actual.samples, Pointwise(NanSensitiveDoubleEq(), expected.samples));
    }
  }
}

TEST_F(Memory, TakesTextsAsTheyAre) {
  const std::vector<std::string> texts{"NA", "", " 1", "\"\xE9"};
  EXPECT_THAT(load_columns({{"x", {}, texts}}).columns[0].signal.texts,
              ::testing::UnorderedElementsAreArray(texts));
}

}  // namespace
}  // namespace forestl::data
