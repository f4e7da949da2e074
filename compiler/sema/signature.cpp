#include "compiler/sema/signature.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {
namespace {

using Takes = Parameter::Takes;

std::string takes_hint(std::span<const Parameter> parameters) {
  return parameters.empty() ? "it takes none" : "it takes " + abridged(names_of(parameters));
}

std::size_t position_of(std::string_view callee, std::span<const Parameter> parameters,
                        const Label& label) {
  const auto found = std::ranges::find(parameters, label.name, &Parameter::name);
  if (found != parameters.end()) return static_cast<std::size_t>(found - parameters.begin());
  const std::string guess = suggest(label.name, names_of(parameters));
  throw Error(fmt::format("`{}` has no parameter `{}`", callee, label.name),
              guess.empty() ? takes_hint(parameters) + "; to compare, write `==`" : guess,
              label.span);
}

std::string usage(const Parameter& parameter) {
  std::string text = parameter.name + (parameter.takes == Takes::Many ? "..." : "");
  const bool has_default = parameter.fallback && !parameter.fallback->is_nothing();
  if (has_default && parameter.fallback->get<List>() == nullptr) {
    return text + " = " + show_constant(*parameter.fallback);
  }
  const std::string type = name(parameter.type);
  if (parameter.type != kAny && type != parameter.name) text += ": " + type;
  return parameter.fallback && parameter.takes == Takes::One ? "[" + text + "]" : text;
}

}  // namespace

std::vector<std::size_t> bind(std::string_view callee, std::span<const Parameter> parameters,
                              std::span<const Label> arguments) {
  std::vector<std::size_t> positions;
  std::vector<bool> given(parameters.size());
  std::size_t next = 0;
  bool after_named = false;
  for (const Label& label : arguments) {
    std::size_t position = next;
    if (!label.name.empty()) {
      after_named = true;
      position = position_of(callee, parameters, label);
      if (given[position])
        throw Error(fmt::format("`{}` is given twice", label.name), "", label.span);
    } else if (after_named) {
      throw Error("an argument without a name cannot follow one with a name", "", label.span);
    } else if (next == parameters.size() || parameters[next].takes == Takes::NamedOnly) {
      throw Error(fmt::format("this is one argument too many for `{}`", callee),
                  takes_hint(parameters.first(next)), label.span);
    } else if (parameters[next].takes == Takes::One) {
      ++next;
    }
    given[position] = true;
    positions.push_back(position);
  }
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (given[i] || parameters[i].fallback) continue;
    throw Error(fmt::format("`{}` needs its argument `{}`", callee, parameters[i].name),
                fmt::format("that is {}", describe(parameters[i].type)));
  }
  return positions;
}

std::string usage(const Signature& signature) {
  std::vector<std::string> parts;
  for (const Parameter& parameter : signature.parameters) {
    std::string part = parameter.takes == Takes::NamedOnly ? "[setting = ...]" : usage(parameter);
    if (parts.empty() || part != parts.back()) parts.push_back(std::move(part));
  }
  const bool gives = signature.result != kNothing;
  return fmt::format("{}({}){}", signature.name, joined(parts),
                     gives ? " -> " + name(signature.result) : "");
}

}  // namespace forestl::sema
