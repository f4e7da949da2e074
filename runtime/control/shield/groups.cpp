#include "runtime/control/shield/groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"

namespace forestl::control {
namespace {

using Names = std::set<std::string, std::less<>>;

/// A step of the search takes time for each combination of a group.
constexpr double kMostLinkedCombinations = 1024;
constexpr double kMostSharedCombinations = 64;
constexpr std::size_t kMostSharingControls = 3;
/// With no more than these, each group may read them all.
constexpr std::size_t kFewFeatures = 16;

/// A partition of the controls: the number of each one's part.
using Parts = std::vector<std::size_t>;

void join(Parts& parts, std::span<const std::size_t> controls) {
  for (const std::size_t control : controls) {
    std::ranges::replace(parts, std::size_t{parts[control]}, std::size_t{parts[controls.front()]});
  }
}

std::vector<std::size_t> part_of(const Parts& parts, std::size_t control) {
  std::vector<std::size_t> part;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] == parts[control]) part.push_back(i);
  }
  return part;
}

double combinations(const ir::System& system, std::span<const std::size_t> controls) {
  double count = 1;
  for (const std::size_t i : controls)
    count *= static_cast<double>(system.controls[i].members.size());
  return count;
}

/// What the equation of each state and output reads.
std::map<std::string, Names> inputs_of(const ir::Graph& graph, const ir::System& system) {
  std::map<std::string, Names> inputs;
  const auto add = [&](const std::string& name, ir::NodeId equation) {
    for (std::string& read : ir::signal_names(graph, equation))
      inputs[name].insert(std::move(read));
  };
  for (const ir::State& state : system.states) {
    if (state.next) add(state.signal.name, *state.next);
    // A simulator's equations are not known.
    for (std::size_t i = 0; !state.next && i < system.controls.size(); ++i) {
      inputs[state.signal.name].insert(system.controls[i].name);
    }
  }
  for (const ir::Output& output : system.outputs) add(output.signal.name, output.value);
  return inputs;
}

struct Numbered {
  std::string stem;
  std::int64_t number = 0;
};

std::optional<Numbered> as_numbered(std::string_view name) {
  if (name.ends_with(']')) name.remove_suffix(1);
  const std::size_t first = name.find_last_not_of("0123456789") + 1;
  Numbered numbered{std::string(name.substr(0, first))};
  const auto read =
      std::from_chars(name.data() + first, name.data() + name.size(), numbered.number);
  return read.ec == std::errc() ? std::optional(numbered) : std::nullopt;
}

class FamilyFinder {
 public:
  FamilyFinder(ir::Graph& graph, const ir::System& system, std::span<const Feature> features)
      : graph_(graph), system_(system), features_(features), inputs_(inputs_of(graph, system)) {
    for (const ir::Signal& signal : system.signals()) {
      if (const auto numbered = as_numbered(signal.name)) ++counts_[numbered->stem];
    }
  }

  /// The features around `group`, by what they are to it. Empty unless some go with its number.
  std::map<std::string, std::size_t> roles(const lower::ControlGroup& group) {
    const auto own = as_numbered(system_.controls[group.controls.front()].name);
    if (!own) return {};
    const Names near = driven_by(names_of(group));
    std::map<std::string, std::size_t> roles;
    bool has_own_state = false;
    for (std::size_t i = 0; i < features_.size(); ++i) {
      std::unordered_map<ir::NodeId, ir::NodeId> renamed;
      bool is_local = true;
      for (const std::string& name : ir::signal_names(graph_, features_[i].node)) {
        const std::optional<Numbered> place = relative(name, *own);
        is_local =
            is_local && (near.contains(name) || (place ? place->number == 0 : !as_numbered(name)));
        if (place) renamed.emplace(graph_.signal(name), graph_.signal(role_of(*place)));
      }
      if (!is_local) continue;
      has_own_state = has_own_state || (!renamed.empty() && !features_[i].adds_memory);
      roles.emplace(ir::print(graph_, ir::substitute(graph_, features_[i].node, renamed)), i);
    }
    if (!has_own_state) roles.clear();
    return roles;
  }

  /// Equal for the groups of one family.
  std::string signature(const lower::ControlGroup& group,
                        const std::map<std::string, std::size_t>& roles) const {
    const Numbered own = as_numbered(system_.controls[group.controls.front()].name).value();
    std::string text;
    for (const std::size_t i : group.controls) {
      const ir::Signal& control = system_.controls[i];
      const std::optional<Numbered> place = relative(control.name, own);
      text += fmt::format("{} {}\n", place ? role_of(*place) : control.name,
                          fmt::join(control.members, " "));
    }
    for (const auto& [role, i] : roles) {
      text += fmt::format("{} {} {}\n", role, static_cast<int>(features_[i].kind),
                          fmt::join(features_[i].domain, " "));
    }
    return text;
  }

  /// For a group that is like no other: what it drives within three steps, and what drives that.
  std::vector<std::size_t> surroundings(const lower::ControlGroup& group, bool is_alone) const {
    const Names driven = driven_by(driven_by(driven_by(names_of(group))));
    Names near = driven;
    for (const auto& [name, read] : inputs_) {
      if (driven.contains(name)) near.insert(read.begin(), read.end());
    }
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < features_.size(); ++i) {
      const auto is_near = [&](const std::string& name) { return near.contains(name); };
      if (is_alone || features_.size() <= kFewFeatures ||
          std::ranges::any_of(ir::signal_names(graph_, features_[i].node), is_near)) {
        found.push_back(i);
      }
    }
    return found;
  }

 private:
  static std::string role_of(const Numbered& place) {
    return fmt::format("{}+{}", place.stem, place.number);
  }

  Names names_of(const lower::ControlGroup& group) const {
    Names names;
    for (const std::size_t i : group.controls) names.insert(system_.controls[i].name);
    return names;
  }

  /// `names`, and the signals that read one of them.
  Names driven_by(const Names& names) const {
    Names driven = names;
    for (const auto& [name, read] : inputs_) {
      const auto is_read = [&all = read](const std::string& one) { return all.contains(one); };
      if (std::ranges::any_of(names, is_read)) driven.insert(name);
    }
    return driven;
  }

  /// How far the number of `name` is past that of `own`, round a ring. Empty unless there is about
  /// one such signal for each such control.
  std::optional<Numbered> relative(const std::string& name, const Numbered& own) const {
    std::optional<Numbered> place = as_numbered(name);
    if (!place) return {};
    const std::int64_t count = counts_.at(place->stem);
    if (std::abs(count - counts_.at(own.stem)) > 1) return {};
    place->number = ((place->number - own.number) % count + count) % count;
    return place;
  }

  ir::Graph& graph_;
  const ir::System& system_;
  std::span<const Feature> features_;
  std::map<std::string, Names> inputs_;
  std::map<std::string, std::int64_t> counts_;
};

}  // namespace

std::vector<lower::ControlGroup> group_controls(const ir::Graph& graph, const ir::System& system,
                                                std::span<const std::vector<std::size_t>> links) {
  Parts parts(system.controls.size());
  std::iota(parts.begin(), parts.end(), 0);
  for (const std::vector<std::size_t>& link : links) {
    Parts joined = parts;
    join(joined, link);
    if (link.empty() || combinations(system, part_of(joined, link[0])) > kMostLinkedCombinations) {
      continue;
    }
    parts = std::move(joined);
  }
  Parts sharing = parts;
  for (const auto& [name, read] : inputs_of(graph, system)) {
    std::vector<std::size_t> drivers;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (read.contains(system.controls[i].name)) drivers.push_back(i);
    }
    join(sharing, drivers);
  }
  std::vector<lower::ControlGroup> groups;
  for (std::size_t control = 0; control < parts.size(); ++control) {
    std::vector<std::size_t> part = part_of(sharing, control);
    if (part.size() > kMostSharingControls ||
        combinations(system, part) > kMostSharedCombinations) {
      part = part_of(parts, control);
    }
    if (part.front() != control) continue;
    groups.push_back(
        {.controls = part, .combinations = static_cast<std::size_t>(combinations(system, part))});
  }
  return groups;
}

bool are_independent(const ir::Graph& graph, const ir::System& system,
                     std::span<const lower::ControlGroup> groups) {
  std::map<std::string, std::size_t> owners;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const std::size_t i : groups[group].controls)
      owners.emplace(system.controls[i].name, group);
  }
  const std::map<std::string, Names> inputs = inputs_of(graph, system);
  for (std::size_t known = 0; known < owners.size();) {
    known = owners.size();
    for (const auto& [name, read] : inputs) {
      for (const std::string& input : read) {
        const auto owner = owners.find(input);
        if (owner != owners.end() &&
            owners.emplace(name, owner->second).first->second != owner->second)
          return false;
      }
    }
  }
  return true;
}

std::vector<Family> find_families(ir::Graph& graph, const ir::System& system,
                                  std::span<const lower::ControlGroup> groups,
                                  std::span<const Feature> features) {
  FamilyFinder finder(graph, system, features);
  std::vector<Family> families;
  std::map<std::string, std::size_t> known;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::map<std::string, std::size_t> roles = finder.roles(groups[group]);
    std::size_t family = families.size();
    if (!roles.empty()) {
      family = known.try_emplace(finder.signature(groups[group], roles), family).first->second;
    }
    if (family == families.size()) families.emplace_back();
    Site& site = families[family].sites.emplace_back(Site{group});
    for (const auto& [role, feature] : roles) site.features.push_back(feature);
  }
  for (auto& [sites] : families) {
    if (sites.size() > 1) continue;
    sites[0].features = finder.surroundings(groups[sites[0].group], groups.size() == 1);
  }
  return families;
}

}  // namespace forestl::control
