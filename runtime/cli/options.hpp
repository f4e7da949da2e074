#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace forestl::cli {

/// One flag, option or positional argument.
struct Option {
  enum class Takes : std::uint8_t {
    Nothing,
    One,
    OneEachTime,  ///< It may be repeated.
    Many,         ///< All values up to the next flag; it may be repeated too.
  };
  /// Is called with each value. It throws `Error` for one that it cannot take.
  using Setter = std::function<void(const std::string&)>;

  std::string name;         ///< "--seed" or "-o,--output"; without a dash, it is positional.
  std::string placeholder;  ///< A value that is called "FORMULA" may start with a minus sign.
  std::string help;
  Setter set;
  Takes takes = Takes::One;
  bool required = false;
};

using Options = std::vector<Option>;

Option::Setter into(std::string& target);
Option::Setter into(std::vector<std::string>& target);
Option flag(std::string name, std::string help, bool& target);
/// A required one. Its name is its placeholder.
Option positional(std::string name, std::string help, Option::Setter set,
                  Option::Takes takes = Option::Takes::One);

/// Each throws `Error`, in the name of `option`, for other text.
std::uint64_t parse_count(const std::string& option, const std::string& text, std::uint64_t least,
                          std::uint64_t most);
/// Bytes, or with K, M, G or T powers of 1024.
std::size_t parse_size(const std::string& option, const std::string& text);
std::size_t parse_choice(const std::string& option, const std::string& text,
                         const std::vector<std::string>& choices);

}  // namespace forestl::cli
