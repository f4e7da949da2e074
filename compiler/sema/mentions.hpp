#pragma once

#include <cstddef>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/sema/value.hpp"
#include "grammar/source.hpp"

namespace forestl::sema {

/// Where each term's signals and comparisons were written. The IR shares equal nodes and so cannot
/// say, but an error must point at the `x5` of this formula and not of another. Sets of places
/// share their parts, so a union takes constant time.
class Mentions {
 public:
  struct Place {
    ir::NodeId node{};
    Span span;
  };

  MentionId add(ir::NodeId node, Span span);
  MentionId join(MentionId left, MentionId right);

  /// Left to right, the first place of each node.
  std::vector<Place> places(MentionId id) const;

  std::size_t size() const { return entries_.size(); }
  void forget_from(std::size_t size) { entries_.resize(size); }

 private:
  /// A place, or else a union.
  struct Entry {
    Place place;
    MentionId left = MentionId::None;
    MentionId right = MentionId::None;
  };

  MentionId append(Entry entry);

  std::vector<Entry> entries_{1};
};

}  // namespace forestl::sema
