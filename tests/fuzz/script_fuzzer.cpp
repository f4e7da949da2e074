#include <cstddef>
#include <cstdint>
#include <string>

#include "runtime/script/session.hpp"

/// Any bytes as a script give a checked script or an `Error`, and nothing else.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace forestl;
  Context context(engine::Kind::Interp);
  // Imports of files resolve against this name, in a folder that does not exist.
  const auto source =
      std::make_shared<Source>(Source{"no such folder/fuzz.stl", std::string(bytes, bytes + size)});
  // An absolute path would escape that, and make the run depend on the machine.
  if (source->text.find("\"/") != std::string::npos) return -1;
  try {
    script::Session(context, {}).check(source);
  } catch (const Error& error) {
    render(error);
  }
  return 0;
}
