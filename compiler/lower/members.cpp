#include "compiler/lower/members.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::lower {
namespace {

/// Up to this many, a test for each member is no slower than rounding and dividing.
constexpr std::size_t kFewMembers = 16;
constexpr int kMostDecimals = 14;

/// Member i is exactly `(first + i * stride) / scale`. A scale of 10 gives 0.3, where multiplying
/// 0.1 by 3 does not.
struct Progression {
  double first;
  double stride;
  double scale;

  bool gives(std::span<const double> members) const {
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (members[i] != (static_cast<double>(i) * stride + first) / scale) return false;
    }
    return true;
  }

  Value at(Value real_index) const {
    const Value units = first == 0 && stride == 1 ? real_index : real_index * stride + first;
    return scale == 1 ? units : units / scale;
  }
};

std::optional<Progression> progression(std::span<const double> members) {
  if (members.size() <= 2) return {};
  if (const Progression plain{members[0], members[1] - members[0], 1}; plain.gives(members)) {
    return plain;
  }
  double scale = 1;
  for (int decimals = 1; decimals <= kMostDecimals && members.size() > kFewMembers; ++decimals) {
    scale *= 10;
    const double first = std::round(members[0] * scale);
    const Progression scaled{first, std::round(members[1] * scale) - first, scale};
    if (scaled.gives(members)) return scaled;
  }
  return {};
}

}  // namespace

Value member_at(Builder& code, std::span<const double> members, Value index) {
  if (const auto even = progression(members)) return even->at(to_real(index));
  check_listed(members.size());
  Value chosen = code.constant(members[0]);
  for (std::size_t i = 1; i < members.size(); ++i) chosen = select(index == i, members[i], chosen);
  return chosen;
}

Value is_member(Builder& code, std::span<const double> members, Value sample) {
  if (const auto even = members.size() > kFewMembers ? progression(members) : std::nullopt) {
    const Value index =
        code.call(ir::Op::Round, (sample * even->scale - even->first) / even->stride);
    return (index >= 0.0) & (index < static_cast<double>(members.size())) &
           (even->at(index) == sample);
  }
  check_listed(members.size());
  Value found = code.constant(false);
  for (const double member : members) found = found | (sample == member);
  return found;
}

void check_listed(std::size_t count) {
  if (count <= limits::kListedValues) return;
  throw Error(fmt::format("a set or `choice` of {} values is past the limit of {} for those that "
                          "are not evenly spaced, or have weights",
                          count, limits::kListedValues),
              "use a range, such as `0..100 by 0.01`, or fewer values");
}

}  // namespace forestl::lower
