#include "runtime/temporary_folder.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "grammar/diagnostic.hpp"

namespace forestl {

namespace fs = std::filesystem;

TemporaryFolder::TemporaryFolder(std::string_view purpose) {
  std::error_code error;
  std::string name = fs::temp_directory_path(error) / "forestl-XXXXXX";
  if (error || mkdtemp(name.data()) == nullptr) {
    throw Error(fmt::format("cannot make a temporary folder for {}", purpose),
                "set TMPDIR to a folder that you may write to");
  }
  path_ = fs::absolute(name);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace forestl
