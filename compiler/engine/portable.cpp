#include "compiler/engine/portable.hpp"

#include <fmt/format.h>

#include "compiler/jit/codegen.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::engine {
namespace {

#ifdef __x86_64__
constexpr const char* kBaselineProcessor = "x86-64";
#else
constexpr const char* kBaselineProcessor = "generic";
#endif

std::string generate(std::string (jit::CodeGenerator::*form)(const lower::Program&),
                     lower::Program program, std::string_view prefix) {
  for (lower::Function& function : program.functions) {
    function.name = fmt::format("{}_{}", prefix, function.name);
  }
  try {
    return (jit::CodeGenerator(kBaselineProcessor).*form)(program);
  } catch (const jit::Unavailable& failure) {
    throw Error(fmt::format("LLVM cannot make code on this machine: {}", failure.what()),
                "emit a .h file, which needs only a C compiler");
  }
}

}  // namespace

std::string portable_object(lower::Program program, std::string_view prefix) {
  return generate(&jit::CodeGenerator::object, std::move(program), prefix);
}

std::string portable_listing(lower::Program program, std::string_view prefix) {
  return generate(&jit::CodeGenerator::listing, std::move(program), prefix);
}

}  // namespace forestl::engine
