#include "runtime/mining/exact/envelope.hpp"

#include <algorithm>
#include <tuple>

namespace forestl::mining {
namespace {

/// A group ends before its members share less than this of their rows.
constexpr double kLeastShared = 2.0 / 3;

}  // namespace

std::vector<Group> Envelope::cut(std::vector<const Formula*>& formulas) {
  // Atoms are stored by feature and threshold, so their addresses are in that order.
  std::ranges::sort(formulas, {}, [](const Formula* formula) {
    const auto place = [](const Formula* operand) {
      return reinterpret_cast<std::uintptr_t>(operand);
    };
    const Token& root = formula->root;
    return std::tuple(root.op, root.low, place(formula->right), place(formula->left), root.high);
  });
  std::vector<Group> groups;
  for (std::size_t first = 0, end = 0; first < formulas.size(); first = end) {
    enclose(Group(formulas).subspan(first, 1), false);
    for (end = first + 1; end < formulas.size(); ++end) {
      const auto [in_all, in_any] = layout_.kernels.enclose(formulas[end]->truth, all_, any_);
      if (static_cast<double>(in_all) < kLeastShared * static_cast<double>(in_any)) break;
    }
    groups.push_back(Group(formulas).subspan(first, end - first));
  }
  return groups;
}

void Envelope::enclose(Group group, bool negated) {
  FORESTL_ASSERT(!group.empty());
  std::copy_n(group.front()->truth, layout_.words, all_);
  std::copy_n(group.front()->truth, layout_.words, any_);
  for (const Formula* member : group.subspan(1)) layout_.kernels.enclose(member->truth, all_, any_);
  if (!negated) return;
  std::swap(all_, any_);
  layout_.negate(all_, all_);
  layout_.negate(any_, any_);
}

}  // namespace forestl::mining
