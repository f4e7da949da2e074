#include "runtime/cli/repl/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>

#include "compiler/ir/print.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/parse.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/options.hpp"
#include "runtime/cli/repl/help.hpp"
#include "runtime/data/atomic_file.hpp"
#include "runtime/report/text.hpp"
#include "runtime/report/timeline.hpp"
#include "runtime/text_table.hpp"

namespace forestl::cli {
namespace {

constexpr std::string_view kSpace = " \t\r\n";

/// What a command did is no result, so it stays out of standard output.
void confirm(const std::string& text) {
  write_message(report::printable(text) + '\n');
}

std::string path_in(const std::string& argument) {
  const bool quoted = argument.size() > 1 && argument.front() == '"' && argument.back() == '"';
  return expand_home(quoted ? argument.substr(1, argument.size() - 2) : argument);
}

void help(Repl& repl, const std::string& name) {
  repl.session().print(name.empty() ? overview(repl.session().options().terminal().width)
                                    : help_on(repl.session(), name));
}

void use(Repl& repl, const std::string& expression) {
  const std::string name = repl.use(expression);
  const data::Dataset& dataset = repl.data_in_use()->dataset;
  confirm(fmt::format("using `{}`: {} in {}, from {}", name,
                      report::counted(dataset.rows(), "step"),
                      report::counted(dataset.traces(), "trace"), dataset.name));
}

void load(Repl& repl, const std::string& argument) {
  const std::string path = path_in(argument);
  if (path.ends_with(".stl")) return repl.run_script(syntax::read_source(path));
  use(repl, "load(" + (argument.starts_with('"') ? argument : ir::print_text(path)) + ")");
}

void type(Repl& repl, const std::string& expression) {
  // Uncalled, these names would count as signals.
  const sema::Symbol* symbol = repl.session().scope().find(expression);
  if (symbol != nullptr && symbol->is_callable_only()) {
    return repl.session().print(symbol->is_function() ? "function" : sema::name(symbol->type));
  }
  repl.session().print(sema::name(repl.type_of(expression)));
}

std::string values_of(const ir::Signal& signal, const data::Column* column) {
  if (column != nullptr && column->fault) return "unreadable: " + column->fault->message;
  std::vector<std::string> members;
  for (const double member : signal.members) members.push_back(signal.show(member));
  if (!members.empty()) return sema::abridged(members);
  report::Extent range{signal.low, signal.high};
  if (column != nullptr) {
    range = {};
    for (const double sample : column->samples) range.include(sample);
  }
  return range.empty() ? "none" : fmt::format("{:.6g}..{:.6g}", range.low, range.high);
}

void signals(Repl& repl, const std::string& name) {
  static constexpr std::array kTypes{"real", "int", "bool", "text"};
  static constexpr std::array kRoles{"state", "control", "trace", "index", "time"};
  const sema::Symbol* symbol = repl.session().scope().find(name);
  const sema::Value value = symbol != nullptr ? repl.session().value(symbol->slot) : sema::Value();
  const script::Data* data = name.empty() ? repl.data_in_use() : value.get<script::Data>();
  if (data == nullptr && !signals_of(value)) {
    throw name.empty() ? Error("no dataset is in use", "`:load FILE.csv` or `:use DATA` first")
                       : Error(fmt::format("`{}` is not the name of a dataset or a system", name));
  }
  constexpr auto kLeft = TextTable::Align::Left;
  TextTable table({{"signal", kLeft}, {"type", kLeft}, {"role", kLeft}, {"values", kLeft}});
  const std::vector<ir::Signal> all = data ? data->dataset.signals() : signals_of(value)->signals;
  for (std::size_t i = 0; i < all.size(); ++i) {
    table.add({ir::print_name(all[i].name), kTypes.at(static_cast<std::size_t>(all[i].type)),
               kRoles.at(static_cast<std::size_t>(all[i].role)),
               values_of(all[i], data != nullptr ? &data->dataset.columns[i] : nullptr)});
  }
  repl.session().print(table.text());
}

void choose_engine(Repl& repl, const std::string& name) {
  engine::Engine& engine = repl.session().context().engine;
  if (!name.empty()) {
    const bool jit = parse_choice(":engine", name, {"jit", "interp"}) == 0;
    engine.switch_to(jit ? engine::Kind::Jit : engine::Kind::Interp);
  }
  repl.session().print(std::string(engine::name(engine.kind())));
}

void time(Repl& repl, const std::string& statement) {
  if (statement.empty()) {
    repl.times_statements = !repl.times_statements;
    return confirm(repl.times_statements ? "timing is on" : "timing is off");
  }
  const engine::Engine& engine = repl.session().context().engine;
  const double compiled_before = engine.compile_seconds();
  const auto start = std::chrono::steady_clock::now();
  repl.run(statement);
  const std::chrono::duration<double, std::milli> spent = std::chrono::steady_clock::now() - start;
  confirm(fmt::format("took {:.1f} ms, of which {:.1f} ms to compile", spent.count(),
                      (engine.compile_seconds() - compiled_before) * 1000));
}

void save(Repl& repl, const std::string& argument) {
  const std::filesystem::path path = path_in(argument);
  // `:save results.csv` is a likely slip, and would overwrite data.
  if (path.extension() != ".stl" && std::filesystem::is_regular_file(path)) {
    throw Error(fmt::format("`{}` exists and is not a script", argument),
                "`:save` writes the statements so far; give it a name that ends in `.stl`");
  }
  std::string text = repl.transcript().script(std::filesystem::absolute(path).parent_path());
  if (const std::uint64_t seed = repl.session().options().seed; seed != 1) {
    text.insert(0, fmt::format("# Run with --seed {}.\n", seed));
  }
  data::write_file(path, text);
  confirm(fmt::format("wrote {} to {}", report::counted(repl.transcript().size(), "statement"),
                      path.string()));
}

constexpr auto kCommands = std::to_array<Command>({
    {":load", "FILE", "read a CSV file and use it, or run a .stl script", load},
    {":use", "DATA", "show each bare formula as a timeline on this dataset", use, true},
    {":signals", "[NAME]", "list the signals in use, or those of a dataset or system", signals},
    {":type", "EXPRESSION", "give the type of an expression without running it", type, true},
    {":time", "[STATEMENT]", "time one statement, or turn timing on or off", time, true},
    {":engine", "[jit|interp]", "show or choose the engine", choose_engine},
    {":save", "FILE", "write the statements that worked as a script", save},
    {":help", "[NAME]", "describe a built-in, keyword, command or definition", help},
    {":quit", "", "leave; so does Ctrl-D", [](Repl& repl, const std::string&) { repl.quit(); }},
});

/// The commands that the first word of `line` may stand for, and the rest of it.
std::pair<std::vector<const Command*>, std::string> split_command(const std::string& line) {
  const std::string word = line.substr(0, line.find_first_of(kSpace));
  std::vector<const Command*> found;
  for (const Command& command : kCommands) {
    if (command.name.starts_with(word)) found.push_back(&command);
  }
  return {found, trimmed(line.substr(word.size()))};
}

}  // namespace

std::span<const Command> commands() {
  return kCommands;
}

void run_command(Repl& repl, const std::string& line) {
  const auto [found, argument] = split_command(line);
  if (found.size() != 1) {
    const std::string word = line.substr(0, line.find_first_of(kSpace));
    throw Error(fmt::format("`{}` is not a command", word),
                sema::suggest(word, sema::names_of(kCommands), "the commands are"));
  }
  const Command& command = *found.front();
  if (argument.empty() && !command.argument.empty() && !command.argument.starts_with('[')) {
    throw Error(fmt::format("`{}` needs an argument", command.name),
                fmt::format("write `{} {}` to {}", command.name, command.argument, command.help));
  }
  command.run(repl, argument);
}

std::string code_in(const std::string& text) {
  const std::string line = trimmed(text);
  if (!line.starts_with(':')) return text;
  const auto [found, argument] = split_command(line);
  return found.size() == 1 && found.front()->takes_code ? argument : "";
}

std::string trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(kSpace) + 1));
}

std::string expand_home(const std::string& path) {
  const char* home = std::getenv("HOME");
  return path.starts_with("~/") && home != nullptr ? home + path.substr(1) : path;
}

}  // namespace forestl::cli
