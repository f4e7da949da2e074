#include "runtime/simulate/protocol.hpp"

#include <gmock/gmock.h>

#include <array>
#include <string>

#include "runtime/simulate/child_process.hpp"

namespace forestl::testing {
namespace {

using simulation::read_answer;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// With `is_array` false, the same names are merely quoted.
ir::System rooms(bool is_array) {
  ir::System system{.name = "Rooms"};
  for (const char* name : {"t[0]", "t[1]", "w[0]"}) {
    system.states.push_back({{.name = name, .is_element = is_array}});
  }
  system.states.push_back({{.name = "done"}});
  for (const char* name : {"u[0]", "u[1]"}) {
    system.controls.push_back({.name = name, .is_element = is_array});
  }
  system.controls.push_back({.name = "fan", .type = ir::SignalType::Bool});
  return system;
}

std::string fault_of(const std::string& line, bool is_array = true) {
  try {
    read_answer(line, rooms(is_array));
  } catch (const simulation::ChildFault& fault) {
    return fault.what();
  }
  return "";
}

std::string with_t(const std::string& value) {
  return R"({"state": {"w": [3], "done": 7, "t": )" + value + "}}";
}

std::string with_done(const std::string& value) {
  return R"({"state": {"t": [1, 2], "w": [3], "done": 7}, "done": )" + value + "}";
}

TEST(Protocol, SendsAsAnArrayOnlyWhatWasDeclaredAsOne) {
  const std::array controls{1.0, 0.5, 1.0};
  EXPECT_EQ(simulation::step_request(rooms(true), controls),
            R"({"request":"step","controls":{"u":[1,0.5],"fan":true}})");
  EXPECT_EQ(simulation::step_request(rooms(false), controls),
            R"({"request":"step","controls":{"u[0]":1,"u[1]":0.5,"fan":true}})");
}

TEST(Protocol, ReadsArraysOrTheirElements) {
  EXPECT_THAT(read_answer(with_t("[1.5, true]"), rooms(true)).state, ElementsAre(1.5, 1, 3, 7));
  const std::string elements = R"({"state": {"t[1]": 2, "t[0]": 1, "w[0]": 3, "done": 7)";
  EXPECT_THAT(read_answer(elements + "}}", rooms(true)).state, ElementsAre(1, 2, 3, 7));
  EXPECT_THAT(read_answer(elements + R"(, "t": "spare"}})", rooms(false)).state,
              ElementsAre(1, 2, 3, 7));
  EXPECT_THAT(fault_of(with_t("[1, 2]"), false), HasSubstr("without `t[0]`"));
}

TEST(Protocol, TakesOnlyATraceThatEndsForTruncated) {
  EXPECT_TRUE(read_answer(with_done(R"(true, "truncated": true)"), rooms(true)).is_truncated);
  EXPECT_FALSE(read_answer(with_done("true"), rooms(true)).is_truncated);
  EXPECT_FALSE(read_answer(with_done(R"(false, "truncated": true)"), rooms(true)).is_done);
}

TEST(Protocol, RefusesAnArrayThatDoesNotFit) {
  EXPECT_THAT(fault_of(with_t("[1]")), HasSubstr("an array `t` of length 1, not 2"));
  EXPECT_THAT(fault_of(with_t("[1, 2, 3]")), HasSubstr("of length 3, not 2"));
  EXPECT_THAT(fault_of(with_t("4")), HasSubstr("a `t` that is not an array of 2"));
  for (const char* array : {R"([1, "2"])", "[1, [2]]", "[1, null]", R"([1, {"a": [2]}])"}) {
    EXPECT_THAT(fault_of(with_t(array)), HasSubstr("a `t[1]` that is not a number")) << array;
  }
  EXPECT_THAT(fault_of(R"({"state": {"t[0]": 1}})"), HasSubstr("neither an array `t` nor `t[1]`"));
}

TEST(Protocol, EndsATraceOnlyOnTrue) {
  EXPECT_TRUE(read_answer(with_done("true"), rooms(true)).is_done);
  EXPECT_FALSE(read_answer(with_t("[1, 2]"), rooms(true)).is_done);
  for (const char* value : {"false", "null", "0", "7"}) {
    EXPECT_FALSE(read_answer(with_done(value), rooms(true)).has_odd_done) << value;
    EXPECT_FALSE(read_answer(with_done(value), rooms(true)).is_done) << value;
  }
  for (const char* value : {"1", R"("true")", "[true]"}) {
    EXPECT_FALSE(read_answer(with_done(value), rooms(true)).is_done) << value;
    EXPECT_TRUE(read_answer(with_done(value), rooms(true)).has_odd_done) << value;
  }
}

}  // namespace
}  // namespace forestl::testing
