#include "compiler/ir/array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "grammar/limits.hpp"

namespace forestl::ir {

std::string element_name(std::string_view array, std::int64_t index) {
  return fmt::format("{}[{}]", array, index);
}

std::optional<Element> as_element(std::string_view name) {
  const std::size_t bracket = name.rfind('[');
  if (bracket == 0 || bracket == std::string_view::npos) return std::nullopt;
  Element element{name.substr(0, bracket)};
  std::from_chars(name.data() + bracket + 1, name.data() + name.size(), element.index);
  const bool is_exact = element.index >= 0 && element.index <= limits::kExactInteger &&
                        element_name(element.array, element.index) == name;
  return is_exact ? std::optional(element) : std::nullopt;
}

std::string_view stem(std::string_view name) {
  const std::optional<Element> element = as_element(name);
  return element ? element->array : name;
}

std::string elements_hint(std::string_view name, std::span<const Signal> signals) {
  const std::optional<Element> sought = as_element(name);
  const std::string_view array = sought ? sought->array : name;
  std::set<std::int64_t> indices;
  for (const Signal& signal : signals) {
    const std::optional<Element> element = as_element(signal.name);
    if (element && element->array == array) indices.insert(element->index);
  }
  if (indices.empty()) return "";
  const std::int64_t first = *indices.begin();
  const std::int64_t last = *indices.rbegin();
  if (first == last) return fmt::format("there is only `{}[{}]`", array, first);
  if (last - first + 1 != std::ssize(indices)) return "";
  return sought ? fmt::format("there are `{0}[{1}]` to `{0}[{2}]`", array, first, last)
                : fmt::format("it is an array, whose list is `[{}[i] for i in {}..{}]`", array,
                              first, last);
}

ArraySizes array_sizes(const Graph& graph, std::span<const Signal> signals) {
  ArraySizes sizes;
  std::set<std::string_view> of_text;
  std::set<std::string_view> of_numbers;
  for (const Signal& signal : signals) {
    const std::optional<Element> element = as_element(signal.name);
    if (!element || !graph.is_array(element->array)) continue;
    std::int64_t& size = sizes[std::string(element->array)];
    size = std::max(size, element->index + 1);
    (signal.type == SignalType::Text ? of_text : of_numbers).insert(element->array);
  }
  for (const Signal& signal : signals) sizes.erase(signal.name);
  std::erase_if(sizes, [&](const auto& array) {
    return of_text.contains(array.first) && of_numbers.contains(array.first);
  });
  return sizes;
}

}  // namespace forestl::ir
