#include "runtime/cli/repl/completion.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "compiler/ir/print.hpp"
#include "runtime/cli/repl/commands.hpp"
#include "runtime/cli/repl/help.hpp"
#include "runtime/script/builtin.hpp"

namespace forestl::cli {
namespace {

using Words = std::vector<std::string>;

Completions matching(std::string_view typed, Words words) {
  std::erase_if(words, [&](const std::string& word) {
    // A signal is found without typing its backtick.
    return !word.starts_with(typed) && !(word.starts_with('`') && word.find(typed) == 1);
  });
  std::ranges::sort(words);
  words.erase(std::unique(words.begin(), words.end()), words.end());
  return {std::string(typed), std::move(words)};
}

Completions paths(std::string_view typed) {
  const std::size_t name_start = typed.rfind('/') + 1;
  const std::string folder(typed.substr(0, name_start));
  Words names;
  std::error_code fault;
  std::filesystem::directory_iterator entry(folder.empty() ? "." : expand_home(folder), fault);
  for (; !fault && entry != std::filesystem::directory_iterator(); entry.increment(fault)) {
    const std::string name = entry->path().filename();
    std::error_code ignored;
    if (name.starts_with('.') && name_start == typed.size()) continue;
    names.push_back(entry->is_directory(ignored) ? name + "/" : name);
  }
  return matching(typed.substr(name_start), std::move(names));
}

/// Where the text or the name in backticks starts that is still open at the end of `line`.
std::size_t open_quote(std::string_view line) {
  std::size_t open = line.npos;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (open == line.npos) {
      if (line[i] == '"' || line[i] == '`') open = i;
    } else if (line[i] == line[open]) {
      open = line.npos;
    } else if (line[i] == '\\' && line[open] == '"') {
      ++i;
    }
  }
  return open;
}

std::string_view last_word(std::string_view line) {
  const auto start = std::find_if(line.rbegin(), line.rend(), [](unsigned char c) {
    return std::isalnum(c) == 0 && c != '_' && c < 0x80;
  });
  return {start.base(), line.end()};
}

/// Of the dataset in use, and of each dataset or system that has a name.
Words signals(const Repl& repl) {
  Words words;
  for (const sema::Symbol& symbol : repl.session().scope().visible()) {
    if (const auto schema = signals_of(repl.session().value(symbol.slot))) {
      for (const ir::Signal& signal : schema->signals) words.push_back(ir::print_name(signal.name));
    }
  }
  return words;
}

Words names(const Repl& repl, bool to_call) {
  Words words = signals(repl);
  const std::string opening = to_call ? "(" : "";
  for (const Keyword& keyword : keywords()) words.emplace_back(keyword.word);
  for (const script::Builtin& builtin : script::builtins()) {
    words.push_back(builtin.signature.name + opening);
  }
  for (const sema::Symbol& symbol : repl.session().scope().visible()) {
    words.push_back(symbol.is_function() ? symbol.name + opening : symbol.name);
  }
  return words;
}

/// The parameters of the built-in whose `(` is the innermost that is open.
Words parameters(std::string_view line) {
  for (int depth = 0; !line.empty() && depth >= 0; line.remove_suffix(1)) {
    depth += line.back() == ')' ? 1 : (line.back() == '(' ? -1 : 0);
  }
  Words words;
  if (const script::Builtin* builtin = script::find_builtin(last_word(line))) {
    for (const sema::Parameter& parameter : builtin->signature.parameters) {
      const bool by_name = parameter.fallback && parameter.takes != sema::Parameter::Takes::Many;
      if (by_name) words.push_back(parameter.name + " = ");
    }
  }
  return words;
}

Completions in_code(const Repl& repl, std::string_view line) {
  if (const std::size_t quote = open_quote(line); quote != line.npos) {
    if (line[quote] == '"') return paths(line.substr(quote + 1));
    Words quoted = signals(repl);
    for (std::string& name : quoted) name = name.starts_with('`') ? name : "`" + name + "`";
    return matching(line.substr(quote), std::move(quoted));
  }
  const std::string_view word = last_word(line);
  const std::string_view before = line.substr(0, line.size() - word.size());
  if (before == "import ") return matching(word, module_names());
  if (before.ends_with('.') && !before.ends_with("..")) {
    const std::string owner(last_word(before.substr(0, before.size() - 1)));
    const sema::Symbol* symbol = repl.session().scope().find(owner);
    return matching(word, symbol ? repl.session().value(symbol->slot).field_names() : Words());
  }
  Words words = names(repl, true);
  if (before.ends_with(", ") || before.ends_with(',')) {
    std::ranges::move(parameters(before), std::back_inserter(words));
  }
  return matching(word, std::move(words));
}

}  // namespace

std::string Completions::shared_start() const {
  const std::string& first = candidates.front();
  auto end = std::ranges::mismatch(first, candidates.back()).in1;
  while (end != first.begin() && end != first.end() && (*end & 0xC0) == 0x80) --end;
  return {first.begin(), end};
}

Completions complete(const Repl& repl, std::string_view line) {
  if (!line.starts_with(':')) return in_code(repl, line);
  const std::size_t space = line.find(' ');
  if (space == line.npos) {
    Words words;
    for (const Command& command : commands()) words.push_back(std::string(command.name) + " ");
    return matching(line, std::move(words));
  }
  const std::string_view name = line.substr(0, space);
  const std::string_view rest = line.substr(space + 1);
  if (name == ":engine") return matching(rest, {"jit", "interp"});
  if (name == ":help") return matching(rest, names(repl, false));
  const bool is_path = (name == ":load" || name == ":save") && !rest.starts_with('"');
  return is_path ? paths(rest) : in_code(repl, rest);
}

}  // namespace forestl::cli
