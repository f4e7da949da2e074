#include "runtime/cli/repl/transcript.hpp"

#include <algorithm>
#include <map>
#include <memory>

#include "compiler/ir/print.hpp"
#include "compiler/sema/modules.hpp"
#include "grammar/parse.hpp"
#include "runtime/script/builtin.hpp"

namespace forestl::cli {
namespace {

using syntax::Kind;
using syntax::Node;

bool declares(const Node& statement) {
  return statement.kind > Kind::Import;
}

bool imports_file(const Node& statement) {
  return statement.kind == Kind::Import && statement.children.front().kind == Kind::Text;
}

/// Whether a parameter or an item of `declaration` hides the global `name`.
bool hides(const Node& declaration, const std::string& name) {
  return std::ranges::any_of(declaration.children, [&](const Node& part) {
    const bool binds = part.kind == Kind::Parameter || part.kind == Kind::Let ||
                       (part.kind >= Kind::State && part.kind <= Kind::Noise);
    const auto names = part.kind == Kind::Let ? std::span(part.children).first(1) : part.children;
    return binds && std::ranges::any_of(names, [&](const Node& bound) {
             return bound.kind == Kind::Name && bound.text == name;
           });
  });
}

/// Whether the name that is child `index` of `parent` refers to something, rather than names a
/// field, an argument, a setting or what is being declared.
bool is_use(const Node& parent, std::size_t index) {
  if (parent.kind == Kind::Field) return index == 0;
  const bool ends_in_value = parent.kind >= Kind::Let && parent.kind <= Kind::Template;
  if (parent.kind == Kind::Named || ends_in_value) return index > 0;
  return parent.kind < Kind::Parameter;
}

/// Gives new names to definitions that a later one replaces, and to their uses.
class Renamer {
 public:
  Renamer(const std::string& text, const std::vector<Node>& statements) : text_(text) {
    for (const Node& statement : statements) {
      if (declares(statement)) ++definitions_left_[statement.children.front().text];
    }
  }

  void visit(const Node& statement) {
    rename_uses(statement, statement);
    if (!declares(statement)) return;
    const Node& name = statement.children.front();
    if (--definitions_left_[name.text] == 0) {
      aliases_.erase(name.text);
      return;
    }
    std::string fresh;
    do {
      fresh = name.text + "_" + std::to_string(++numbers_[name.text]);
    } while (text_.find(fresh) != std::string::npos);
    aliases_[name.text] = {fresh, statement.kind};
    replace(name, fresh);
  }

  void replace(const Node& node, std::string text) {
    edits_[node.span.begin] = {node.span.end, std::move(text)};
  }

  std::string result() const {
    std::string result;
    std::size_t copied = 0;
    for (const auto& [begin, edit] : edits_) {
      result += text_.substr(copied, begin - copied) + edit.second;
      copied = edit.first;
    }
    return result + text_.substr(copied);
  }

 private:
  struct Alias {
    std::string name;
    Kind kind;
  };

  void rename_uses(const Node& statement, const Node& parent) {
    for (std::size_t i = 0; i < parent.children.size(); ++i) {
      const Node& child = parent.children[i];
      rename_uses(statement, child);
      const auto alias = aliases_.find(child.text);
      if (child.kind != Kind::Name || alias == aliases_.end() || !is_use(parent, i)) continue;
      // A column may share the name of a function, and a value that of a built-in.
      const Kind kind = alias->second.kind;
      const bool is_value = kind == Kind::Let || kind == Kind::Formula;
      const bool means_other = parent.kind == Kind::Call && i == 0
                                   ? is_value && script::find_builtin(child.text) != nullptr
                                   : kind == Kind::Function;
      if (!means_other && !hides(statement, child.text)) replace(child, alias->second.name);
    }
  }

  const std::string& text_;
  std::map<std::string, int> definitions_left_;
  std::map<std::string, int> numbers_;
  std::map<std::string, Alias> aliases_;
  std::map<std::size_t, std::pair<std::size_t, std::string>> edits_;  ///< By start: end and text.
};

}  // namespace

std::string text_of(const Span& span) {
  return span.source->text.substr(span.begin, span.end - span.begin);
}

void Transcript::add(const Node& statement) {
  if (!imports_file(statement)) return statements_.push_back(text_of(statement.span));
  const std::string path = sema::beside(*statement.span.source, statement.children.front().text);
  statements_.push_back("import " + ir::print_text(std::filesystem::absolute(path).string()));
}

void Transcript::add_comment(const std::string& text) {
  std::string comment = "# ";
  for (const char c : text) comment += c == '\n' || c == '\r' ? "\n# " : std::string(1, c);
  statements_.push_back(comment);
}

std::string Transcript::script(const std::filesystem::path& folder) const {
  const auto source = std::make_shared<Source>(Source{"the saved script", ""});
  for (const std::string& statement : statements_) source->text += statement + '\n';
  const std::vector<Node> statements = syntax::parse_script(source);
  Renamer renamer(source->text, statements);
  for (const Node& statement : statements) {
    renamer.visit(statement);
    if (!imports_file(statement)) continue;
    const Node& path = statement.children.front();
    renamer.replace(path, ir::print_text(std::filesystem::proximate(path.text, folder).string()));
  }
  return renamer.result();
}

}  // namespace forestl::cli
