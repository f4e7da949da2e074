#include "compiler/c/names.hpp"

#include <algorithm>

namespace forestl::c {
namespace {

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool is_letter_or_digit(char c) {
  return is_letter(c) || (c >= '0' && c <= '9');
}

std::string valid_name(std::string_view wish) {
  std::string name = is_plain_name(wish) ? std::string(wish) : plain_letters(wish);
  if (name.empty()) return "signal";
  if (!is_letter(name.front())) return "signal_" + name;
  return is_reserved(name) ? name + "_" : name;
}

}  // namespace

bool is_plain_name(std::string_view name) {
  return !name.empty() && is_letter(name.front()) &&
         std::ranges::all_of(name, [](char c) { return c == '_' || is_letter_or_digit(c); });
}

std::string plain_letters(std::string_view text) {
  std::string letters;
  bool gap = false;
  for (const char c : text) {
    if (is_letter_or_digit(c)) {
      if (gap && !letters.empty()) letters += '_';
      letters += c;
    }
    gap = !is_letter_or_digit(c);
  }
  return letters;
}

std::string Scope::claim(std::string_view wish) {
  std::string name = valid_name(wish);
  const std::string stem = name.ends_with('_') ? name : name + "_";
  while (!taken_.insert(name).second) {
    name = valid_name(stem + std::to_string(++repeats_[stem] + 1));
  }
  return name;
}

std::vector<std::string> Scope::claim_all(std::span<const std::string> wishes) {
  std::vector<std::string> names(wishes.size());
  for (std::size_t i = 0; i < wishes.size(); ++i) {
    if (valid_name(wishes[i]) == wishes[i] && taken_.insert(wishes[i]).second) names[i] = wishes[i];
  }
  for (std::size_t i = 0; i < wishes.size(); ++i) {
    if (names[i].empty()) names[i] = claim(wishes[i]);
  }
  return names;
}

}  // namespace forestl::c
