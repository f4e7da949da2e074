#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "compiler/ir/signal.hpp"

/// The IR has no arrays: an array is the signals `t[0]`, `t[1]`, and so on.
namespace forestl::ir {

struct Element {
  std::string_view array;
  std::int64_t index = 0;
};

std::string element_name(std::string_view array, std::int64_t index);

/// Empty unless `element_name` could have given `name`.
std::optional<Element> as_element(std::string_view name);
/// Of an element the name of its array, and any other name as it is.
std::string_view stem(std::string_view name);

/// For a `name` that `signals` lack: which elements its array has. Empty if it has none.
std::string elements_hint(std::string_view name, std::span<const Signal> signals);

using ArraySizes = std::map<std::string, std::int64_t, std::less<>>;

/// The arrays among `signals`, each up to its last element there. A name such as `t[0]` is not
/// enough, since programs rely on the fields that such columns have in emitted code: the script
/// must have declared or indexed the array. Its elements must be all text or all numbers, and no
/// other signal may have its name.
ArraySizes array_sizes(const Graph& graph, std::span<const Signal> signals);

}  // namespace forestl::ir
