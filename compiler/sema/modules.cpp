#include "compiler/sema/modules.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "compiler/sema/wording.hpp"
#include "grammar/parse.hpp"
#include "stdlib/modules.hpp"

namespace forestl::sema {
namespace {

std::shared_ptr<const Source> source_of(const stdlib::Module& module) {
  return std::make_shared<Source>(Source{
      fmt::format("{}{}.stl", stdlib::kSourcePrefix, module.name), std::string(module.text)});
}

}  // namespace

std::shared_ptr<const Source> find_module(const syntax::Node& name) {
  if (name.kind == syntax::Kind::Text) {
    return syntax::read_source(beside(*name.span.source, name.text));
  }
  for (const stdlib::Module& module : stdlib::modules()) {
    if (module.name == name.text) return source_of(module);
  }
  throw Error(fmt::format("the standard library has no module `{}`", name.text),
              suggest(name.text, names_of(stdlib::modules()),
                      "a file's path goes in quotes; the modules are"));
}

bool is_generated(const Source& source) {
  std::string_view text = source.text;
  if (text.starts_with("\uFEFF")) text.remove_prefix(std::string_view("\uFEFF").size());
  return text.starts_with(kSavedFormulas) || source.name.starts_with(stdlib::kSourcePrefix);
}

std::string module_key(const Source& source) {
  std::error_code failed;
  const std::filesystem::path path = std::filesystem::canonical(source.name, failed);
  return failed ? source.name : path.string();
}

std::string beside(const Source& source, const std::string& path) {
  return (std::filesystem::path(source.name).parent_path() / path).string();
}

std::string module_declaring(const std::string& name) {
  for (const stdlib::Module& module : stdlib::modules()) {
    for (const syntax::Node& node : syntax::parse_script(source_of(module))) {
      const bool declares = node.kind > syntax::Kind::Import;
      if (declares && node.children.front().text == name) return std::string(module.name);
    }
  }
  return "";
}

}  // namespace forestl::sema
