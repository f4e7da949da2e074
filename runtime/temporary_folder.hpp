#pragma once

#include <filesystem>
#include <string_view>

namespace forestl {

/// A new folder that only this user can enter. It goes, with all that is in it, with the object.
class TemporaryFolder {
 public:
  /// Throws `Error`, which says that it was for `purpose`, as in "the linker".
  explicit TemporaryFolder(std::string_view purpose);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  /// Absolute.
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace forestl
