#include "runtime/data/atomic_file.hpp"

#include <gmock/gmock.h>

#include "grammar/diagnostic.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::data {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using testing::read_file;
using ::testing::ThrowsMessage;

TEST(AtomicFile, LeavesTheOldFileAndNothingElseUnlessCommitted) {
  const testing::Scratch scratch;
  const std::string path = scratch.write("a.csv", "old");
  AtomicFile(path).write("new");
  EXPECT_EQ(read_file(path), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch.folder()), {}), 1);
}

TEST(AtomicFile, KeepsTheModeAndTheLinksOfWhatItReplaces) {
  const testing::Scratch scratch;
  const std::string path = scratch.write("a.csv", "old");
  fs::permissions(path, fs::perms::owner_all);
  fs::create_symlink("a.csv", scratch.path("link"));
  write_file(scratch.path("link"), "new");
  EXPECT_TRUE(fs::is_symlink(scratch.path("link")));
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_all);
}

TEST(AtomicFile, AddsToRedirectedStandardOutput) {
  ::testing::internal::CaptureStdout();
  std::fputs("first ", stdout);
  write_file("/dev/stdout", "second");
  EXPECT_EQ(::testing::internal::GetCapturedStdout(), "first second");
}

TEST(AtomicFile, SaysWhyAWriteFailed) {
  const testing::Scratch scratch;
  EXPECT_THAT([&] { write_file(scratch.path("no/a.csv"), "x"); },
              ThrowsMessage<Error>(HasSubstr("no/a.csv: No such file")));
  EXPECT_THAT([&] { write_file(scratch.folder(), "x"); },
              ThrowsMessage<Error>(HasSubstr("Is a directory")));
  EXPECT_THAT([] { write_file("/dev/full", "x"); }, ThrowsMessage<Error>(HasSubstr("No space")));
}

}  // namespace
}  // namespace forestl::data
