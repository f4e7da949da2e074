#include "runtime/emit/toolchain.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <sstream>

#include "grammar/diagnostic.hpp"
#include "runtime/data/atomic_file.hpp"
#include "runtime/temporary_folder.hpp"

namespace forestl::emit {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLogBytesQuoted = 4000;

std::string contents(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

pid_t start(std::vector<std::string>& command, const fs::path& log) {
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&streams, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &streams, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  if (error != 0) {
    throw Error(fmt::format("cannot run `{}`: {}", command.front(), std::strerror(error)),
                "a .so is linked by the C compiler that CC names, or `cc`; a .h or .o needs none");
  }
  return child;
}

}  // namespace

std::vector<std::string> c_compiler() {
  const char* setting = std::getenv("CC");
  std::istringstream text(setting != nullptr ? setting : "");
  std::vector<std::string> words{std::istream_iterator<std::string>(text), {}};
  if (words.empty()) words.emplace_back("cc");
  return words;
}

void run_tool(std::vector<std::string> command, const fs::path& log) {
  const pid_t child = start(command, log);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status == 0) return;
  std::string said = contents(log).substr(0, kLogBytesQuoted);
  while (said.ends_with('\n')) said.pop_back();
  throw Error(fmt::format("`{}` failed{}{}", command.front(), said.empty() ? "" : ":\n", said));
}

std::string link_shared(std::string_view object) {
  const TemporaryFolder folder("the linker");
  const fs::path input = folder.path() / "emitted.o";
  const fs::path output = folder.path() / "emitted.so";
  data::write_file(input, object);
  std::vector<std::string> command = c_compiler();
  command.insert(command.end(), {"-shared", "-o", output, input, "-lm"});
  run_tool(command, folder.path() / "log");
  std::string library = contents(output);
  if (library.empty()) throw Error(fmt::format("`{}` made no library", command.front()));
  return library;
}

}  // namespace forestl::emit
