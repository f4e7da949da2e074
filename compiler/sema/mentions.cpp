#include "compiler/sema/mentions.hpp"

#include <fmt/format.h>

#include <set>
#include <unordered_set>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {

MentionId Mentions::add(Place place) {
  has_any_open_pi_ |= place.stands == Stands::ForPi;
  return append({.place = std::move(place)});
}

MentionId Mentions::join(MentionId left, MentionId right) {
  if (left == MentionId::None || left == right) return right;
  return right == MentionId::None ? left : append({.left = left, .right = right});
}

std::vector<Mentions::Place> Mentions::places(MentionId id) const {
  std::unordered_set<ir::NodeId> nodes;
  return select(id, [&](const Place& place) {
    return place.use == nullptr && place.stands != Stands::ForPi && nodes.insert(place.node).second;
  });
}

std::vector<Mentions::Place> Mentions::names(MentionId id) const {
  std::set<std::pair<const NameUse*, Stands>> uses;
  return select(id, [&](const Place& place) {
    return place.use != nullptr && uses.emplace(place.use, place.stands).second;
  });
}

Span Mentions::open_pi(MentionId id) const {
  if (!has_any_open_pi_) return {};
  const auto found = select(id, [](const Place& place) { return place.stands == Stands::ForPi; });
  return found.empty() ? Span() : found.front().span;
}

std::vector<Mentions::Place> Mentions::select(
    MentionId id, const std::function<bool(const Place&)>& wanted) const {
  std::vector<Place> found;
  std::unordered_set<MentionId> seen{MentionId::None};
  for (std::vector<MentionId> pending{id}; !pending.empty();) {
    const MentionId next = pending.back();
    pending.pop_back();
    if (!seen.insert(next).second) continue;
    const Entry& entry = entries_[static_cast<std::size_t>(next)];
    if (entry.left != MentionId::None) {
      pending.insert(pending.end(), {entry.right, entry.left});
    } else if (wanted(entry.place)) {
      found.push_back(entry.place);
    }
  }
  return found;
}

MentionId Mentions::append(Entry entry) {
  if (std::ssize(entries_) >= limits::kGraphNodes) {
    throw Error(fmt::format("the formulas of this run are past the limit of {} parts",
                            limits::kGraphNodes));
  }
  entries_.push_back(std::move(entry));
  return static_cast<MentionId>(entries_.size() - 1);
}

}  // namespace forestl::sema
