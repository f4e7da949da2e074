#include "runtime/cli/repl/help.hpp"

#include <fmt/format.h>

#include <array>

#include "compiler/sema/wording.hpp"
#include "runtime/cli/repl/commands.hpp"
#include "runtime/script/builtin.hpp"
#include "stdlib/modules.hpp"

namespace forestl::cli {
namespace {

constexpr std::string_view kChoice = "if c then a else b";
constexpr std::string_view kChoiceMeaning = "a where c holds, and b elsewhere.";

constexpr auto kKeywords = std::to_array<Keyword>({
    {"prev", "prev p", "p held one step ago; false at step 0. For a value, see `delay`."},
    {"once", "once[a,b] p", "p held at some step from a to b steps ago; by default [0,inf]."},
    {"historically", "historically[a,b] p", "p held at every step from a to b steps ago."},
    {"since", "p since[a,b] q", "q held from a to b steps ago, and p at every step after it."},
    {"since_inclusive", "p since_inclusive[a,b] q", "As `since`, with p at that step too."},
    {"not", "not p", "p does not hold."},
    {"and", "p and q", "Both hold."},
    {"or", "p or q", "One or both hold."},
    {"implies", "p implies q", "q holds, or p does not."},
    {"if", kChoice, kChoiceMeaning},
    {"then", kChoice, kChoiceMeaning},
    {"else", kChoice, kChoiceMeaning},
    {"true", "true", "Holds at every step."},
    {"false", "false", "Holds at no step."},
    {"inf", "once[5,inf] p", "Infinity; as a bound, the start of the trace."},
    {"pi", "sin(2 * pi * step / 24)",
     "3.14159..., unless a declaration or a signal has that name."},
    {"in", "x in {1, 5}", "x is in the set or range. Also gives a state or an index its domain."},
    {"for", "[t[i] < 18 for i in 0..9 if i != 4]", "A list, with an element for each value."},
    {"by", "10..35 by 5", "The step of a range."},
    {"import", "import traffic", "Brings in a standard module, or in quotes a file."},
    {"let", "let horizon = 100", "Names a value."},
    {"fn", "fn rise(p: formula) = p and not prev p", "Declares a function."},
    {"formula", "formula waiting = historically[0,2] (u == 0)", "Names a formula."},
    {"label", "label congested = x >= 15", "Names a formula that marks unwanted steps."},
    {"template", "template high(c: real in 5..15) = prev (x > c)",
     "Declares a family of formulas."},
    {"search", "search quick { operators = 0..1 }", "Names the settings of a search."},
    {"domain", "domain x, y = 10..35 by 5", "In a search: the constants to compare signals with."},
    {"policy", "policy cycle { u = step % 2 }", "Declares a nominal controller."},
    {"system", "system Tank(size: real = 10) { ... }", "Declares states, controls and dynamics."},
    {"state", "state x: real in 0..40 = uniform(0, 10)",
     "In a system: a state and its start; `x[n]` is n of them."},
    {"control", "control u: {0, 1}", "In a system: a control and its values."},
    {"noise", "noise w = normal(0, 1)", "In a system: a value drawn anew at each step."},
    {"next", "next x = x + u - w",
     "In a system: the new value of a state, also inside an expression."},
    {"der", "der x = u - 0.1 * x",
     "In a system: the rate of a state per second, in place of `next`."},
    {"substeps", "substeps 10",
     "In a system: into how many Runge-Kutta steps `der` splits a period."},
    {"output", "output coldest = min(t)", "In a system: a `let` that is recorded as a signal."},
    {"done", "done coldest < 5", "In a system: where it holds, the trace ends."},
    {"command", R"(command ["python3", "plant.py"])", "In a system: an outside simulator."},
    {"fmu", R"(fmu "plant.fmu")", "In a system: an FMI 2 or 3 co-simulation unit, which is code."},
    {"period", "period 500ms", "In a system: the duration of a step."},
});

/// `lead`, then `words` filled into indented lines.
std::string filled(std::string lead, const std::vector<std::string>& words, std::size_t width) {
  std::size_t used = lead.size();
  for (const std::string& word : words) {
    if (used + 1 + word.size() > width) {
      lead += "\n ";
      used = 1;
    }
    lead += " " + word;
    used += 1 + word.size();
  }
  return lead;
}

std::vector<std::string> builtin_names() {
  std::vector<std::string> names;
  for (const script::Builtin& builtin : script::builtins()) names.push_back(builtin.signature.name);
  return names;
}

std::string line_for(const Command& command) {
  return fmt::format("{:<22}{}", fmt::format("{} {}", command.name, command.argument),
                     command.help);
}

std::string help_on(const sema::Signature& builtin, std::size_t width) {
  std::string text = sema::usage(builtin) + "\n  " + builtin.help;
  std::vector<std::string> settings;
  for (const sema::Parameter& parameter : builtin.parameters) {
    if (parameter.takes == sema::Parameter::Takes::NamedOnly) settings.push_back(parameter.name);
  }
  if (!settings.empty()) text += '\n' + filled("  settings:", settings, width);
  const sema::ObjectType* result = builtin.result.object;
  if (result != nullptr && !result->fields.empty()) {
    text += '\n' + filled("  fields:", sema::names_of(result->fields), width);
  }
  return text;
}

}  // namespace

std::span<const Keyword> keywords() {
  return kKeywords;
}

std::vector<std::string> module_names() {
  return sema::names_of(stdlib::modules());
}

std::string overview(std::size_t width) {
  std::string text = "Type a statement, an expression or a command. Tab completes.\n\n";
  for (const Command& command : commands()) text += line_for(command) + '\n';
  return text + '\n' + filled("Built-ins:", builtin_names(), width) + '\n' +
         filled("Modules:", module_names(), width) +
         "\n\nTo begin:\n"
         "  import traffic\n"
         "  :use simulate(Traffic)\n"
         "  once[0,2] (x3 > 15)\n"
         "  mine(data, congested, traffic_search)";
}

std::string help_on(const script::Session& session, const std::string& name) {
  std::vector<std::string> parts;
  std::vector<std::string> names = builtin_names();
  if (const script::Builtin* builtin = script::find_builtin(name)) {
    parts.push_back(help_on(builtin->signature, session.options().terminal().width));
  }
  for (const auto& [word, example, meaning] : kKeywords) {
    if (word == name) parts.push_back(fmt::format("{}\n  {}", example, meaning));
    names.emplace_back(word);
  }
  for (const Command& command : commands()) {
    if (command.name == name || command.name.substr(1) == name) parts.push_back(line_for(command));
  }
  for (const sema::Symbol& symbol : session.scope().visible()) {
    names.push_back(symbol.name);
    if (symbol.name != name) continue;
    parts.push_back(fmt::format("`{}` is {}, declared in {}", name,
                                symbol.is_function() ? "a function" : sema::describe(symbol.type),
                                symbol.span.source->name));
  }
  if (!parts.empty()) return sema::joined(parts, "\n\n");
  throw Error(fmt::format("there is no help on `{}`", name), sema::suggest(name, names));
}

}  // namespace forestl::cli
