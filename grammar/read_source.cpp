#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"
#include "grammar/parse.hpp"

namespace forestl::syntax {

std::shared_ptr<const Source> read_source(const std::string& path) {
  const auto unreadable = [&] {
    return Error(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) throw unreadable();
  std::string text;
  std::array<char, 16384> buffer{};
  // Stopping just past the limit leaves the parser to refuse an endless file.
  while (std::ssize(text) <= limits::kScriptBytes && std::feof(file.get()) == 0) {
    text.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    if (std::ferror(file.get()) != 0) throw unreadable();
  }
  return std::make_shared<Source>(Source{path, std::move(text), true});
}

}  // namespace forestl::syntax
