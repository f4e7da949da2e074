#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compiler/sema/checker.hpp"
#include "compiler/sema/modules.hpp"
#include "grammar/limits.hpp"
#include "grammar/parse.hpp"

namespace forestl::sema {

void Checker::import(const Node& node) {
  const Node& name = node.children.front();
  const auto origin =
      name.kind == syntax::Kind::Text ? Symbol::Origin::File : Symbol::Origin::Library;
  try {
    const std::shared_ptr<const Source> source = find_module(name);
    for (Symbol symbol : load_module(module_key(*source), source)) {
      symbol.origin = std::min(symbol.origin, origin);
      const Symbol* old = unit_->scope.find(symbol.name);
      if (old != nullptr && old->slot == symbol.slot) continue;
      if (old != nullptr && old->origin == Symbol::Origin::File && symbol.origin == old->origin &&
          !options_.may_redefine) {
        report(Error(fmt::format("both {} and {} declare `{}`", old->span.source->name,
                                 symbol.span.source->name, symbol.name),
                     "rename one of them"),
               name.span);
      }
      unit_->scope.add(std::move(symbol));
    }
  } catch (const Error& error) {
    unit_->incomplete = true;
    report(error, name.span);
  }
}

std::vector<Symbol> Checker::load_module(const std::string& key,
                                         const std::shared_ptr<const Source>& source) {
  if (const auto known = modules_.find(key); known != modules_.end()) return known->second;
  auto link = std::ranges::find_if(importing_, [&](const auto& open) { return open.first == key; });
  if (link != importing_.end()) {
    std::string circle;
    for (; link != importing_.end(); ++link) circle += link->second + " imports ";
    throw Error("this import is circular", circle + source->name);
  }
  if (std::ssize(importing_) > limits::kNesting) {
    throw Error(fmt::format("imports are nested past the limit of {} levels", limits::kNesting));
  }
  const std::vector<Node> nodes = syntax::parse_script(source);
  if (source->is_file) files_.push_back(source);
  Unit module;
  Unit* const importer = std::exchange(unit_, &module);
  importing_.emplace_back(key, source->name);
  statements(nodes);
  importing_.pop_back();
  unit_ = importer;
  unit_->incomplete |= module.incomplete;
  return modules_[key] = module.scope.visible();
}

}  // namespace forestl::sema
