#pragma once

#include <string>
#include <vector>

#include "runtime/emit/toolchain.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::testing {

/// A folder in which a test builds and runs C. A tool that fails throws, quoting what it said.
class CProject : public Scratch {
 public:
  using Words = std::vector<std::string>;

  /// Writes a file that ends with a newline, as C requires, and returns its path.
  std::string source(std::string_view name, const std::string& code) const {
    return write(name, code + "\n");
  }

  /// Returns what the command printed.
  std::string run(const Words& command) const {
    emit::run_tool(command, path("log"));
    return read_file(path("log"));
  }

  /// With every warning an error; as C99, unless `arguments` name another standard.
  void compile(const std::string& compiler, const Words& arguments) const {
    Words command{compiler, "-pedantic", "-Wall", "-Wextra", "-Werror", "-I", folder()};
    if (compiler.find("++") == std::string::npos) command.emplace_back("-std=c99");
    command.insert(command.end(), arguments.begin(), arguments.end());
    run(command);
  }

  /// Compiles and links `arguments`, and returns what the program prints.
  std::string build_and_run(const std::string& compiler, Words arguments) const {
    arguments.insert(arguments.end(), {"-o", path("program"), "-lm"});
    compile(compiler, arguments);
    return run({path("program")});
  }

  /// Checks `file` as C under both compilers, as C++, and for a Cortex-M with no C library.
  void compile_everywhere(const std::string& file) const {
    compile("gcc", {"-fsyntax-only", "-Wconversion", "-Wshadow", file});
    compile("g++", {"-fsyntax-only", "-std=c++11", "-x", "c++", file});
    compile("clang++-19", {"-fsyntax-only", "-std=c++20", "-x", "c++", file});
    compile("clang-19", {"--target=thumbv7em-none-eabi", "-mcpu=cortex-m4", "-ffreestanding",
                         "-nostdlibinc", "-c", file, "-o", path("cortex.o")});
  }

  static constexpr const char* kSanitize = "-fsanitize=address,undefined";
  static constexpr const char* kStopAtFault = "-fno-sanitize-recover=all";
};

}  // namespace forestl::testing
