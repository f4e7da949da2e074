#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/sema/type.hpp"
#include "grammar/source.hpp"

namespace forestl::sema {

struct Definition;

/// A declared name.
struct Symbol {
  /// Of two symbols of one name the later in this list wins, so that nothing that a module gains
  /// can take a name away from a script.
  enum class Origin : std::uint8_t { Library, File, Own };

  std::string name;
  Span span;
  Type type;  ///< Of a function: of its result.
  std::size_t slot = 0;
  const Definition* definition = nullptr;  ///< Of a function, template or system.
  Origin origin = Origin::Own;

  bool is_function() const;
  /// A function or a template: inside a formula it counts only where it is called.
  bool is_callable_only() const;
  bool is_callable() const;
};

/// The global names of one script. It is a log, so that a REPL can take back a failed statement.
class Scope {
 public:
  using Filter = bool (*)(const Symbol&);

  void add(Symbol symbol);
  const Symbol* find(const std::string& name, Filter filter = nullptr) const;
  /// Those that no other hides, in order of declaration.
  std::vector<Symbol> visible() const;

  std::size_t size() const { return log_.size(); }
  void roll_back(std::size_t size);

 private:
  std::vector<Symbol> log_;
  std::unordered_map<std::string, std::vector<std::size_t>> by_name_;
};

}  // namespace forestl::sema
