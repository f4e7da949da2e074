#include "runtime/data/read/csv/input.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "grammar/diagnostic.hpp"

namespace forestl::data::csv {
namespace {

Error cannot_read(std::string_view name, int error) {
  return Error(fmt::format("cannot read {}: {}", name, std::strerror(error)),
               error == EISDIR ? "name the files in it, as in logs/*.csv" : "");
}

}  // namespace

Input Input::open(const std::string& path) {
  Input input;
  input.name_ = path == "-" ? "standard input" : path;
  const int descriptor = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw cannot_read(input.name_, errno);
  input.descriptor_.reset(new int(descriptor), [](const int* owned) {
    close(*owned);
    delete owned;
  });

  struct stat status{};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
    input.size_ = static_cast<std::size_t>(status.st_size);
    // The shell may have read the start of a redirected file.
    input.offset_ = static_cast<std::size_t>(lseek(descriptor, 0, SEEK_CUR));
  }
  return input;
}

Input Input::from_memory(std::string name, std::string_view bytes) {
  Input input;
  input.name_ = std::move(name);
  input.memory_ = bytes;
  input.size_ = bytes.size();
  return input;
}

bool Input::ready(std::chrono::milliseconds patience) const {
  if (!live()) return true;
  pollfd request{.fd = *descriptor_, .events = POLLIN};
  return poll(&request, 1, static_cast<int>(patience.count())) > 0;
}

std::size_t Input::read(std::span<char> into) {
  ssize_t count = 0;
  if (descriptor_ == nullptr) {
    count = static_cast<ssize_t>(memory_.copy(into.data(), into.size(), offset_));
  } else {
    do {
      count = live() ? ::read(*descriptor_, into.data(), into.size())
                     : pread(*descriptor_, into.data(), into.size(), static_cast<off_t>(offset_));
    } while (count < 0 && errno == EINTR);
  }
  if (count < 0) throw cannot_read(name_, errno);
  offset_ += static_cast<std::size_t>(count);
  return static_cast<std::size_t>(count);
}

}  // namespace forestl::data::csv
