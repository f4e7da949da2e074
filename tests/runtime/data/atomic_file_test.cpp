#include "runtime/data/atomic_file.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>

#include "grammar/diagnostic.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/unprivileged.hpp"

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

TEST(AtomicFile, KeepsHardLinks) {
  const testing::Scratch scratch;
  const std::string path = scratch.write("a.csv", "the old contents");
  fs::create_hard_link(path, scratch.path("b.csv"));
  AtomicFile(path).write("never committed");
  EXPECT_EQ(read_file(path), "the old contents");
  write_file(path, "new");
  EXPECT_EQ(read_file(scratch.path("b.csv")), "new");
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch.folder()), {}), 2);
}

TEST(AtomicFile, KeepsTheOwnerAndTheGroup) {
  if (geteuid() != 0) GTEST_SKIP() << "only root can make a file of another's";
  const testing::Scratch scratch;
  const std::string path = scratch.write("a.csv", "old");
  ASSERT_EQ(chown(path.c_str(), 12, 34), 0);
  for (const fs::path& each : {fs::path(path), scratch.folder()})
    fs::permissions(each, fs::perms::all);
  write_file(path, "as root");
  {
    const testing::Unprivileged user;
    write_file(path, "as a user");
  }
  struct stat status{};
  ASSERT_EQ(stat(path.c_str(), &status), 0);
  EXPECT_EQ(std::pair(status.st_uid, status.st_gid), std::pair(12U, 34U));
  EXPECT_EQ(read_file(path), "as a user");
}

TEST(AtomicFile, ShowsNothingThatASignalCouldLeaveBehind) {
  const testing::Scratch scratch;
  const int unnamed = open(scratch.folder().c_str(), O_TMPFILE | O_RDWR, 0);
  if (unnamed < 0) GTEST_SKIP() << "this file system has no files without a name";
  close(unnamed);
  AtomicFile file(scratch.path("a.csv"));
  file.write("half");
  EXPECT_TRUE(fs::is_empty(scratch.folder()));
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
