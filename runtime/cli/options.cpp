#include "runtime/cli/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "compiler/sema/wording.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::cli {
namespace {

Error bad_value(const std::string& option, const std::string& text, std::string hint) {
  return Error(fmt::format("{} cannot be `{}`", option, text), std::move(hint));
}

}  // namespace

Option::Setter into(std::string& target) {
  return [&target](const std::string& value) { target = value; };
}

Option::Setter into(std::vector<std::string>& target) {
  return [&target](const std::string& value) { target.push_back(value); };
}

Option flag(std::string name, std::string help, bool& target) {
  return {std::move(name), "", std::move(help), [&target](const std::string&) { target = true; },
          Option::Takes::Nothing};
}

Option positional(std::string name, std::string help, Option::Setter set, Option::Takes takes) {
  return {name, name, std::move(help), std::move(set), takes, true};
}

std::uint64_t parse_count(const std::string& option, const std::string& text, std::uint64_t least,
                          std::uint64_t most) {
  std::uint64_t count = 0;
  const char* const last = text.data() + text.size();
  const auto [end, fault] = std::from_chars(text.data(), last, count);
  if (fault == std::errc() && end == last && count >= least && count <= most) return count;
  throw bad_value(option, text, fmt::format("it takes a whole number from {} to {}", least, most));
}

std::size_t parse_size(const std::string& option, const std::string& text) {
  constexpr std::string_view kUnits = "KMGT";
  double size = 0;
  const char* const last = text.data() + text.size();
  std::string unit(std::from_chars(text.data(), last, size).ptr, last);
  std::ranges::transform(unit, unit.begin(), [](unsigned char c) { return std::toupper(c); });
  if (const std::size_t power = unit.empty() ? kUnits.npos : kUnits.find(unit[0]);
      power != kUnits.npos) {
    size = std::ldexp(size, 10 * (static_cast<int>(power) + 1));
    unit.erase(0, unit.substr(1) == "IB" ? 2 : 1);
  }
  if ((unit.empty() || unit == "B") && size >= 1 && size < 0x1p62)
    return static_cast<std::size_t>(size);
  throw bad_value(option, text, "it takes a size such as 512M or 4G");
}

std::size_t parse_choice(const std::string& option, const std::string& text,
                         const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, text);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  throw bad_value(option, text, sema::suggest(text, choices, "the choices are"));
}

}  // namespace forestl::cli
