#include "runtime/data/glob.hpp"

#include <gmock/gmock.h>

#include "grammar/diagnostic.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/unprivileged.hpp"

namespace forestl::data {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class Pattern : public ::testing::Test {
 protected:
  Pattern() {
    for (const char* name :
         {"top.csv", "d10/a.csv", "d2/a.csv", "d2/[e]/deep.csv", "d2/notes.txt", ".old/a.csv"}) {
      logs.write(name, "");
    }
  }

  std::vector<std::string> matches(const std::string& pattern) const {
    std::vector<std::string> paths = expand_pattern(logs.path(pattern));
    for (std::string& path : paths) path.erase(0, logs.path("").size());
    return paths;
  }

  testing::Scratch logs;
};

TEST_F(Pattern, ReachesEveryLevelOnce) {
  fs::create_directory_symlink("..", logs.path("d2/up"));
  EXPECT_THAT(matches("**/*.csv"),
              ElementsAre("d2/[e]/deep.csv", "d2/a.csv", "d10/a.csv", "top.csv"));
  EXPECT_THAT(matches("d1*/**"), ElementsAre("d10/a.csv"));
  EXPECT_THAT(matches("**/**/deep.csv"), ElementsAre("d2/[e]/deep.csv"));
  EXPECT_THAT(matches("*/a.csv"), ElementsAre("d2/a.csv", "d10/a.csv"));
  EXPECT_THAT(matches("d2/\\[e]/*"), ElementsAre("d2/[e]/deep.csv"));
  EXPECT_THAT([&] { matches("**/*.tsv"); }, ThrowsMessage<Error>(HasSubstr("no file matches")));
}

TEST_F(Pattern, KeepsABrokenLinkSoThatReadingItFails) {
  fs::create_symlink("gone", logs.path("d10/notes.txt"));
  fs::create_symlink("loop", logs.path("loop"));
  EXPECT_THAT(matches("*/notes.txt"), ElementsAre("d2/notes.txt", "d10/notes.txt"));
}

TEST_F(Pattern, NamesAFolderThatItCannotRead) {
  fs::permissions(logs.folder(), fs::perms::all);
  fs::permissions(logs.path("d10"), fs::perms::none);
  for (const char* pattern : {"**/*.csv", "*/*.csv", "*/a.csv"}) {
    const testing::Unprivileged user;
    EXPECT_THAT([&] { matches(pattern); },
                ThrowsMessage<Error>(AllOf(HasSubstr("d10"), HasSubstr("Permission denied"))));
  }
  fs::permissions(logs.path("d10"), fs::perms::owner_all);
}

}  // namespace
}  // namespace forestl::data
