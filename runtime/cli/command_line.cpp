#include "runtime/cli/command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>

#include "compiler/sema/wording.hpp"
#include "runtime/cli/console.hpp"

namespace forestl::cli {
namespace {

/// Goes before each value, so that CLI11 takes neither `-x > 2` for a flag nor `[a,b]` for a list.
constexpr char kShield = '\x01';

/// Null unless `flag` is one of its names.
const Option* find_option(const std::string& flag, const Usage& usage) {
  const auto found = std::ranges::find_if(usage.options, [&](const Option& option) {
    return flag.starts_with('-') &&
           ("," + option.name + ",").find("," + flag + ",") != std::string::npos;
  });
  return found == usage.options.end() ? nullptr : &*found;
}

bool is_flag(const std::string& argument, const Usage& usage) {
  if (argument.size() < 2 || argument[0] != '-') return false;
  const auto takes_formula = [](const Option& option) { return option.placeholder == "FORMULA"; };
  if (argument == "-h" || std::ranges::none_of(usage.options, takes_formula)) return true;
  if (argument[1] == '-') {
    return argument.find_first_not_of("abcdefghijklmnopqrstuvwxyz-") == argument.find('=');
  }
  return find_option(argument, usage) != nullptr;
}

/// CLI11 would take the next argument for the value of `--na=`, and so even a flag after `--na`.
std::vector<std::string> shielded(const std::vector<std::string>& arguments, const Usage& usage) {
  const auto looks_like_flag = [&](const std::string& argument) {
    const bool is_long = argument.size() > 2 && argument.starts_with("--") && argument[2] >= 'a' &&
                         argument[2] <= 'z';
    return (is_long && is_flag(argument, usage)) || argument == "-h" ||
           find_option(argument, usage) != nullptr;
  };
  std::vector<std::string> result{arguments.front()};
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    const std::string& argument = arguments[i];
    const std::string name = argument.substr(0, argument.find('='));
    const Option* option = find_option(name, usage);
    if (option == nullptr || option->takes == Option::Takes::Nothing) {
      result.push_back(is_flag(argument, usage) ? argument : kShield + argument);
    } else if (name != argument) {
      result.insert(result.end(), {name, kShield + argument.substr(name.size() + 1)});
    } else if (i + 1 < arguments.size() && looks_like_flag(arguments[i + 1])) {
      throw Error(name + " needs a value, but " + arguments[i + 1] + " follows it",
                  "if that is the value, write " + name + "=" + arguments[i + 1]);
    } else {
      result.push_back(argument);
    }
  }
  return result;
}

std::string unshielded(std::string text) {
  std::erase(text, kShield);
  return text;
}

void add(CLI::App& app, const Option& option) {
  if (option.takes == Option::Takes::Nothing) {
    app.add_flag_callback(option.name, [&option] { option.set(""); }, option.help);
    return;
  }
  const auto set_each = [&option](const CLI::results_t& values) {
    for (const std::string& value : values)
      option.set(value.substr(value.starts_with(kShield) ? 1 : 0));
    return true;
  };
  CLI::Option* added =
      app.add_option(option.name, set_each, option.help)->required(option.required);
  if (option.name != option.placeholder) added->type_name(option.placeholder);
  if (option.takes == Option::Takes::OneEachTime) added->take_all();
  if (option.takes == Option::Takes::Many) added->expected(1, -1)->allow_extra_args()->take_all();
}

}  // namespace

std::optional<std::size_t> parse_command_line(std::vector<std::string> arguments,
                                              const std::vector<Usage>& subcommands) {
  CLI::App app(
      "Finds the causes of unwanted events as past-time STL formulas, and controllers that "
      "forestall them.",
      "forestl");
  app.set_version_flag("--version", "forestl " FORESTL_VERSION);
  app.require_subcommand(1);
  std::vector<std::string> names;
  for (const Usage& usage : subcommands) {
    names.push_back(usage.name);
    CLI::App* subcommand = app.add_subcommand(usage.name, usage.help);
    for (const Option& option : usage.options) add(*subcommand, option);
  }

  const std::string first = arguments.front();
  const auto chosen = static_cast<std::size_t>(std::ranges::find(names, first) - names.begin());
  if (chosen < names.size()) {
    arguments = shielded(arguments, subcommands[chosen]);
  } else if (first == "-h" || first == "--help" || first == "--version" || first == "help") {
    arguments = {first == "--version" ? first : "--help"};
  } else if (first.starts_with('-')) {
    throw Error("a subcommand comes before `" + first + "`",
                "the subcommands are " + sema::joined(names));
  } else {
    throw Error("`" + first + "` is not a subcommand",
                first.ends_with(".stl") ? "to run a script: forestl run " + first
                                        : sema::suggest(first, names, "the subcommands are"));
  }

  try {
    std::ranges::reverse(arguments);
    app.parse(arguments);
    return chosen;
  } catch (const CLI::Success& request) {
    std::ostringstream answer;
    app.exit(request, answer);
    write_output(answer.str());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw Error(unshielded(error.what()), "see `forestl " + first + " --help`");
  }
}

}  // namespace forestl::cli
