#include "grammar/diagnostic.hpp"

#include <gtest/gtest.h>

namespace forestl {
namespace {

TEST(Diagnostic, PointsAtCharactersNotBytes) {
  const auto source = std::make_shared<Source>("jam.stl", "let a = 1\r\n`Größe` or x5 > 15\r\n");
  EXPECT_EQ(render(Diagnostic{"no such signal", "try x4", {source, 24, 26}}),
            "error: no such signal\n"
            "  --> jam.stl:2:12\n"
            " 2 | `Größe` or x5 > 15\n"
            "   |            ^^ try x4\n");
}

TEST(Diagnostic, SuggestsOnlyNamesThatAreClose) {
  const std::vector<std::string> names{"pressure", "speed", "x0"};
  EXPECT_EQ(closest_name("presure", names), "pressure");
  EXPECT_EQ(closest_name("Sepde", names), std::nullopt);
  EXPECT_EQ(closest_name("SPEDE", names), "speed");
  EXPECT_EQ(closest_name("x5", names), std::nullopt);
}

}  // namespace
}  // namespace forestl
