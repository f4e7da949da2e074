#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/diagnostic.hpp"
#include "grammar/syntax.hpp"

namespace forestl::syntax {

/// What the rules of the grammar act on: a stack of finished nodes, the open brackets, and the
/// faults so far. Places are pointers into the source's text.
class TreeBuilder {
 public:
  /// Where a node began: the nodes pushed since then become its children.
  struct Mark {
    const char* place;
    std::size_t nodes;
    std::size_t brackets;
    std::size_t depth;
  };

  explicit TreeBuilder(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

  Mark mark(const char* place) const { return {place, nodes_.size(), brackets_.size(), depth_}; }

  void build(Kind kind, const Mark& from, const char* end);
  /// Builds a node whose first child is the node before the mark.
  void extend(Kind kind, const Mark& from, const char* end);
  /// Leaves a lone operand as it is.
  void build_if_joined(Kind kind, const Mark& from, const char* end);
  /// Applies the operators since the mark to the operand that follows them.
  void apply_prefixes(const Mark& from, const char* end);

  void descend(const char* place);
  void ascend() { --depth_; }
  void open_bracket(const char* place) { brackets_.push_back(place); }
  void close_bracket() { brackets_.pop_back(); }
  bool in_brackets() const { return !brackets_.empty(); }

  [[noreturn]] void reject(const char* begin, const char* end, std::string message,
                           std::string hint) const;
  [[noreturn]] void expected(std::string_view what, const char* place);
  [[noreturn]] void unclosed(const char* bracket, const char* place);

  /// Notes the fault of the statement at `from`, and gives the place of the next statement.
  const char* recover(const Error& error, const Mark& from);
  bool starts_line(const char* place) const;

  /// Whether the only fault is that the text stopped early.
  bool unfinished() const { return ran_out_ && faults_.size() == 1; }
  /// Throws the faults, if there are any.
  std::vector<Node> finish();

 private:
  Span span(const char* begin, const char* end) const;
  std::size_t offset(const char* place) const;
  std::size_t indentation(std::size_t offset) const;

  std::shared_ptr<const Source> source_;
  std::vector<Node> nodes_;
  std::vector<const char*> brackets_;
  std::size_t depth_ = 0;
  std::vector<Diagnostic> faults_;
  bool ran_out_ = false;
  bool gave_up_ = false;
  const char* after_unclosed_ = nullptr;  ///< Where the last bracket was given up on.
};

}  // namespace forestl::syntax
