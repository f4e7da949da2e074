#include "compiler/sema/scope.hpp"

#include "compiler/sema/declared.hpp"
#include "compiler/sema/typed.hpp"

namespace forestl::sema {

bool Symbol::is_function() const {
  return definition != nullptr && definition->kind == syntax::Kind::Function;
}

bool Symbol::is_callable_only() const {
  return definition != nullptr && definition->body.has_value();
}

bool Symbol::is_callable() const {
  return is_function() || type == type_of<System>() || type == type_of<Template>();
}

void Scope::add(Symbol symbol) {
  by_name_[symbol.name].push_back(log_.size());
  log_.push_back(std::move(symbol));
}

const Symbol* Scope::find(const std::string& name, Filter filter) const {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) return nullptr;
  const Symbol* best = nullptr;
  for (const std::size_t index : found->second) {
    const Symbol& symbol = log_[index];
    const bool fits = filter == nullptr || filter(symbol);
    if (fits && (best == nullptr || symbol.origin >= best->origin)) best = &symbol;
    // A script's newer declaration replaces its older one, whatever either is.
    if (!fits && best != nullptr && best->origin == Symbol::Origin::Own &&
        symbol.origin == Symbol::Origin::Own) {
      best = nullptr;
    }
  }
  return best;
}

std::vector<Symbol> Scope::visible() const {
  std::vector<Symbol> symbols;
  for (const Symbol& symbol : log_) {
    if (find(symbol.name) == &symbol) symbols.push_back(symbol);
  }
  return symbols;
}

void Scope::roll_back(std::size_t size) {
  for (; log_.size() > size; log_.pop_back()) by_name_[log_.back().name].pop_back();
}

}  // namespace forestl::sema
