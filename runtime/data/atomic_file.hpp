#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace forestl::data {

/// A file that appears whole or not at all: it is written beside its path, and `commit` renames it.
/// A symbolic link keeps pointing at the new contents; a device or pipe is written directly.
///
/// A replaced file keeps its mode, owner, group and extended attributes. Where a new file could not
/// have the owner, or the old one has hard links, the finished contents are copied into it instead.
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
  enum class Commit : std::uint8_t { Close, Rename, Copy };

  void open_temporary();
  void name_temporary(const std::function<bool(const char*)>& create);
  bool take_attributes(const struct stat& existing) const;
  void rename_temporary();
  void copy_temporary() const;
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  std::filesystem::path target_;  ///< `path_` with its links followed.
  std::string temporary_;         ///< Its name, while it has one.
  Commit commit_ = Commit::Close;
  int descriptor_ = -1;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace forestl::data
