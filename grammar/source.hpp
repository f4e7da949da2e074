#pragma once

#include <cstdint>
#include <memory>
#include <string>

namespace forestl {

/// A script, module or command-line formula, under the name that messages call it by.
struct Source {
  std::string name;
  std::string text;
  bool is_file = false;  ///< Whether `name` is its path.
};

/// The bytes [begin, end) of a source. It keeps its source alive, so errors can outlive a parse.
struct Span {
  std::shared_ptr<const Source> source;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  explicit operator bool() const { return source != nullptr; }
};

}  // namespace forestl
