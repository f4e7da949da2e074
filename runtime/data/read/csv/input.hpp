#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace forestl::data::csv {

/// Bytes from a file, a pipe or memory. Unless it is live, a copy reads on by itself.
class Input {
 public:
  /// The path `-` is standard input.
  static Input open(const std::string& path);
  /// `bytes` must outlive the input.
  static Input from_memory(std::string name, std::string_view bytes);

  const std::string& name() const { return name_; }
  /// Whether bytes arrive when their writer pleases, and can be read only once.
  bool live() const { return !size_; }
  std::optional<std::size_t> size() const { return size_; }

  /// Whether `read` would return at once, after waiting at most `patience` for that.
  bool ready(std::chrono::milliseconds patience = {}) const;
  /// Gives 0 at the end.
  std::size_t read(std::span<char> into);

 private:
  std::string name_;
  std::shared_ptr<const int> descriptor_;  ///< Null for memory.
  std::string_view memory_;
  std::optional<std::size_t> size_;
  std::size_t offset_ = 0;
};

}  // namespace forestl::data::csv
