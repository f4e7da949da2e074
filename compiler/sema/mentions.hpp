#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/sema/value.hpp"
#include "grammar/source.hpp"

namespace forestl::sema {

/// A declared name, as one expression reads it.
struct NameUse {
  std::string name;
  Span declaration;
  bool may_be_signal = false;  ///< Whether it would be one there, were it not declared.
};

/// Where each term's signals and comparisons were written. The IR shares equal nodes and so cannot
/// say, but an error must point at the `x5` of this formula and not of another. Sets of places
/// share their parts, so a union takes constant time.
class Mentions {
 public:
  /// What a declared name stands for.
  enum class Stands : std::uint8_t {
    ForNode,
    ForConstant,
    ForComparand,  ///< A constant, in a comparison of constants.
    ForOther,
    ForPi,  ///< A `pi` that nothing declares: a signal where there is one, and else the number.
  };

  struct Place {
    ir::NodeId node{};
    Span span;
    const NameUse* use = nullptr;  ///< Null for a signal or a comparison.
    Stands stands = Stands::ForNode;
  };

  MentionId add(ir::NodeId node, Span span) { return add({node, std::move(span)}); }
  MentionId add(Place place);
  MentionId join(MentionId left, MentionId right);

  /// Left to right, the first place of each node.
  std::vector<Place> places(MentionId id) const;
  /// Left to right, the places of declared names. Folding leaves no other trace of a constant's.
  std::vector<Place> names(MentionId id) const;
  /// The first place that stands for pi; no place if there is none.
  Span open_pi(MentionId id) const;
  bool has_any_open_pi() const { return has_any_open_pi_; }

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
  std::vector<Place> select(MentionId id, const std::function<bool(const Place&)>& wanted) const;

  std::deque<Entry> entries_{1};  ///< A vector would need thrice the memory as it grows.
  bool has_any_open_pi_ = false;
};

}  // namespace forestl::sema
