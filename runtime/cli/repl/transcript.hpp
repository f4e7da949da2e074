#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "grammar/syntax.hpp"

namespace forestl::cli {

/// The statements that worked, to be written out as a script that gives the same results.
class Transcript {
 public:
  void add(const syntax::Node& statement);
  void add_comment(const std::string& text);

  /// A script declares a name once, so each definition but the last of a name gets a new one.
  /// Imports are made relative to `folder`.
  std::string script(const std::filesystem::path& folder) const;

  std::size_t size() const { return statements_.size(); }

 private:
  std::vector<std::string> statements_;
};

/// The text of `span`.
std::string text_of(const Span& span);

}  // namespace forestl::cli
