#include "grammar/tree_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "grammar/hints.hpp"
#include "grammar/limits.hpp"
#include "grammar/literal.hpp"

namespace forestl::syntax {
namespace {

Error too_deep(std::int64_t limit, const Span& span) {
  return Error(fmt::format("this is nested past the limit of {} levels", limit),
               "give the inner parts names of their own", span);
}

}  // namespace

void TreeBuilder::build(Kind kind, const Mark& from, const char* end) {
  Node node{.kind = kind, .span = span(from.place, end)};
  const auto first = nodes_.begin() + static_cast<std::ptrdiff_t>(from.nodes);
  node.children.assign(std::make_move_iterator(first), std::make_move_iterator(nodes_.end()));
  nodes_.erase(first, nodes_.end());
  for (const Node& child : node.children) {
    node.height = std::max<std::uint16_t>(node.height, child.height + 1);
  }
  if (node.height > limits::kTreeHeight) throw too_deep(limits::kTreeHeight, node.span);
  decode(node, {from.place, end});
  nodes_.push_back(std::move(node));
}

void TreeBuilder::extend(Kind kind, const Mark& from, const char* end) {
  const std::size_t first = from.nodes - 1;
  build(kind, {.place = source_->text.data() + nodes_[first].span.begin, .nodes = first}, end);
}

void TreeBuilder::build_if_joined(Kind kind, const Mark& from, const char* end) {
  if (nodes_.size() > from.nodes + 1) build(kind, from, end);
}

void TreeBuilder::apply_prefixes(const Mark& from, const char* end) {
  if (static_cast<std::int64_t>(nodes_.size() - from.nodes) > limits::kNesting + 1) {
    throw too_deep(limits::kNesting, nodes_[from.nodes + limits::kNesting].span);
  }
  while (nodes_.size() > from.nodes + 1) extend(Kind::Prefix, {.nodes = nodes_.size() - 1}, end);
}

void TreeBuilder::descend(const char* place) {
  if (depth_++ > limits::kNesting) throw too_deep(limits::kNesting, span(place, place));
}

void TreeBuilder::reject(const char* begin, const char* end, std::string message,
                         std::string hint) const {
  throw Error(std::move(message), std::move(hint), span(begin, end));
}

void TreeBuilder::expected(std::string_view what, const char* place) {
  const std::string_view text = source_->text;
  const std::string_view token = first_token(text.substr(offset(place)));
  if (in_brackets()) {
    // A line that is indented no further than the bracket's is more likely a new statement.
    const bool left_behind = starts_line(place) && token.find_first_of(")]}") != 0 &&
                             indentation(offset(place)) <= indentation(offset(brackets_.back()));
    if (token.empty() || left_behind) unclosed(brackets_.back(), place);
  }
  if (token.empty()) {
    ran_out_ = true;
    place = text.data() + (text.find_last_not_of(" \t\r\n") + 1);
  }
  const bool in_line = !token.empty() && token != "\n";
  reject(place, place + (in_line ? token.size() : 0),
         fmt::format("expected {}, but found {}", what, describe_token(token)),
         hint_for_token(token, starts_line(place), what));
}

void TreeBuilder::unclosed(const char* bracket, const char* place) {
  ran_out_ = offset(place) == source_->text.size();
  after_unclosed_ = place;
  const char closer = *bracket == '(' ? ')' : (*bracket == '[' ? ']' : '}');
  reject(bracket, bracket + 1, fmt::format("this `{}` is never closed", *bracket),
         fmt::format("a `{}` is missing", closer));
}

const char* TreeBuilder::recover(const Error& error, const Mark& from) {
  const std::string_view text = source_->text;
  if (!gave_up_) faults_.push_back(error.diagnostics().front());
  nodes_.resize(from.nodes);
  brackets_.resize(from.brackets);
  depth_ = from.depth;
  // What encloses a statement that ran into the end of the text has nothing to add.
  gave_up_ = ran_out_ || std::ssize(faults_) >= limits::kFaults;
  if (gave_up_) return text.data() + text.size();

  // Brackets are no guide in faulty text, so the layout says where the statement ends.
  const std::size_t indent = indentation(offset(from.place));
  const auto continues = [&](std::size_t at) {
    const bool closes = text[at] == ')' || text[at] == ']' || text[at] == '}';
    return indentation(at) > indent || (closes && indentation(at) == indent);
  };
  const char* const resume = std::exchange(after_unclosed_, nullptr);
  const std::size_t fault = std::max<std::size_t>(faults_.back().span.begin, offset(from.place));
  std::size_t at = resume != nullptr ? offset(resume) : text.find_first_of("\r\n", fault);
  while ((at = text.find_first_not_of(" \t\r\n", at)) != std::string_view::npos && continues(at)) {
    at = text.find_first_of("\r\n", at);
  }
  return text.data() + std::min(at, text.size());
}

bool TreeBuilder::starts_line(const char* place) const {
  const std::string_view before(source_->text.data(), place);
  const std::size_t last = before.find_last_not_of(" \t");
  return last == std::string_view::npos || before[last] == '\n' || before[last] == '\r';
}

std::vector<Node> TreeBuilder::finish() {
  if (!faults_.empty()) throw Error(faults_);
  return std::move(nodes_);
}

Span TreeBuilder::span(const char* begin, const char* end) const {
  return {source_, static_cast<std::uint32_t>(offset(begin)),
          static_cast<std::uint32_t>(offset(end))};
}

std::size_t TreeBuilder::offset(const char* place) const {
  return static_cast<std::size_t>(place - source_->text.data());
}

std::size_t TreeBuilder::indentation(std::size_t offset) const {
  const std::string_view text = source_->text;
  const std::size_t line = text.substr(0, offset).find_last_of("\r\n") + 1;
  return std::min(text.find_first_not_of(" \t", line), text.size()) - line;
}

}  // namespace forestl::syntax
