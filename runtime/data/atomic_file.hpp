#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace forestl::data {

/// A file that appears whole or not at all: it is written beside its path, and `commit` renames it.
/// A symbolic link keeps pointing at the new contents; a device or pipe is written directly.
///
/// Every failure is an `Error`, and leaves an existing file as it was.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  /// Unbuffered, so pass large pieces.
  void write(std::string_view bytes);
  void commit();

 private:
  void open_temporary();
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  std::filesystem::path target_;  ///< `path_` with its links followed.
  std::string temporary_;         ///< Empty for a device, and once committed.
  int descriptor_ = -1;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace forestl::data
