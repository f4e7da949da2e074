#include "runtime/data/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/limits.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <optional>
#include <utility>

#include "grammar/diagnostic.hpp"

namespace forestl::data {
namespace {

namespace fs = std::filesystem;

/// Unlike `fs::canonical`, this also follows a link to a file that does not exist yet.
fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code not_a_link;
  for (int link = 0; link < kMostLinks; ++link) {
    const fs::path next = fs::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = path.parent_path() / next;
  }
  return path;
}

/// Standard output may be redirected to a regular file, which must be added to and not replaced.
std::optional<int> standard_stream(const struct stat& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream{};
    if (fstat(descriptor, &stream) != 0) continue;
    if (stream.st_dev == file.st_dev && stream.st_ino == file.st_ino) return descriptor;
  }
  return std::nullopt;
}

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

std::string path_of(int descriptor) {
  return fmt::format("/proc/self/fd/{}", descriptor);
}

/// Access control lists are among them. One that cannot be set is not worth the contents.
void copy_extended_attributes(const fs::path& from, int to) {
  std::string names(XATTR_LIST_MAX, '\0');
  std::string value(XATTR_SIZE_MAX, '\0');
  const ssize_t end = listxattr(from.c_str(), names.data(), names.size());
  for (const char* name = names.data(); name - names.data() < end; name += std::strlen(name) + 1) {
    const ssize_t size = getxattr(from.c_str(), name, value.data(), value.size());
    if (size >= 0) fsetxattr(to, name, value.data(), static_cast<std::size_t>(size), 0);
  }
}

/// 0, or the `errno` of the failure. Some file systems cannot be synced.
int sync(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/// Likewise. The room is reserved first, so that a full disk leaves `to` as it was.
int copy_contents(int from, int to) {
  const off_t size = lseek(from, 0, SEEK_END);
  if (size > 0 && fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0 && errno != EOPNOTSUPP)
    return errno;
  for (off_t copied = 0; copied < size;) {
    const ssize_t count = sendfile(to, from, &copied, static_cast<std::size_t>(size - copied));
    if (count == 0 || (count < 0 && errno != EINTR)) return count == 0 ? EIO : errno;
  }
  return ftruncate(to, size) == 0 ? sync(to) : errno;
}

}  // namespace

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)), target_(follow_links(path_)) {
  struct stat existing{};
  if (stat(path_.c_str(), &existing) != 0) {
    if (errno != ENOENT || !path_.has_filename()) fail(errno);
    open_temporary();
  } else if (const std::optional<int> stream = standard_stream(existing)) {
    std::fflush(nullptr);  // What was printed earlier comes first.
    descriptor_ = fcntl(*stream, F_DUPFD_CLOEXEC, 0);
  } else if (!S_ISREG(existing.st_mode)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (access(path_.c_str(), W_OK) == 0) {
    open_temporary();
    if (!take_attributes(existing) || existing.st_nlink > 1) commit_ = Commit::Copy;
  }
  if (descriptor_ < 0) fail(errno);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

/// Without a name where the file system allows, so that no signal can leave it behind.
void AtomicFile::open_temporary() {
  commit_ = Commit::Rename;
  descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
  if (descriptor_ >= 0 && access(path_of(descriptor_).c_str(), F_OK) == 0) return;
  if (descriptor_ >= 0) close(descriptor_);
  name_temporary([&](const char* name) {
    return (descriptor_ = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE)) >= 0;
  });
}

void AtomicFile::name_temporary(const std::function<bool(const char*)>& create) {
  static std::atomic<unsigned> serial = 0;
  while (temporary_.empty()) {
    const fs::path name =
        target_.parent_path() / fmt::format(".forestl-{}-{}.tmp", getpid(), serial++);
    if (create(name.c_str())) {
      temporary_ = name;
    } else if (errno != EEXIST) {
      fail(errno);
    }
  }
}

/// Says whether the owner and the group could be kept.
bool AtomicFile::take_attributes(const struct stat& existing) const {
  struct stat own{};
  const bool has_owner = fstat(descriptor_, &own) == 0 && own.st_uid == existing.st_uid &&
                         own.st_gid == existing.st_gid;
  // Some file systems have no modes, and there the contents still matter.
  fchmod(descriptor_, existing.st_mode & ACCESSPERMS);
  copy_extended_attributes(target_, descriptor_);
  return has_owner || fchown(descriptor_, existing.st_uid, existing.st_gid) == 0;
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit() {
  if (commit_ == Commit::Rename) return rename_temporary();
  if (commit_ == Commit::Copy) copy_temporary();
  if (close(std::exchange(descriptor_, -1)) != 0) fail(errno);
}

void AtomicFile::rename_temporary() {
  // Without this, a power cut could leave the new name on an empty file.
  if (const int error = sync(descriptor_)) fail(error);
  name_temporary([&](const char* name) {
    return linkat(AT_FDCWD, path_of(descriptor_).c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
  });
  if (close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
  temporary_.clear();
  // And without this, it could bring the old file back. A folder need not be readable.
  const int folder = open(folder_of(target_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  const int error = sync(folder);
  close(folder);
  if (error != 0) fail(error);
}

void AtomicFile::copy_temporary() const {
  const int file = open(target_.c_str(), O_WRONLY | O_CLOEXEC);
  if (file < 0) fail(errno);
  const int error = copy_contents(descriptor_, file);
  close(file);
  if (error != 0) fail(error);
}

void AtomicFile::fail(int error) const {
  const bool lacks_folder = error == ENOENT && target_.has_parent_path();
  throw Error(
      fmt::format("cannot write {}: {}", path_.string(), std::strerror(error)),
      lacks_folder ? fmt::format("create the folder {}", target_.parent_path().string()) : "");
}

void write_file(const fs::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace forestl::data
