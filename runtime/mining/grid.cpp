#include "runtime/mining/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grammar/diagnostic.hpp"

namespace forestl::mining {
namespace {

using Kind = ir::Template::Kind;
using Choices = std::vector<std::vector<ir::NodeId>>;

/// Calls `visit` with each way to take one element of each of `choices`.
template <class Visit>
void for_each_choice(const Choices& choices, const Visit& visit) {
  if (std::ranges::any_of(choices, [](const auto& options) { return options.empty(); })) return;
  std::vector<std::size_t> digits(choices.size());
  std::vector<ir::NodeId> chosen(choices.size());
  for (bool more = true; more;) {
    for (std::size_t i = 0; i < choices.size(); ++i) chosen[i] = choices[i][digits[i]];
    visit(chosen);
    more = false;
    for (std::size_t i = choices.size(); i-- > 0 && !more;) {
      digits[i] = (digits[i] + 1) % choices[i].size();
      more = digits[i] != 0;
    }
  }
}

std::string probe_name(std::size_t index) {
  return fmt::format("\x01probe {}", index);
}

class Grid {
 public:
  Grid(ir::Graph& graph, const ir::Template& shape, Vocabulary& vocabulary)
      : graph_(graph), shape_(shape), vocabulary_(vocabulary) {
    for (std::size_t i = 0; i < shape.parameters.size(); ++i) {
      if (is_probed(i)) probed_.push_back(i);
    }
  }

  /// The values to supply depend on the signals chosen, so those are chosen first, with a probe in
  /// the place of each such value that shows what it is compared with.
  std::vector<Instance> instances() {
    Choices choices;
    for (std::size_t i = 0; i < shape_.parameters.size(); ++i) choices.push_back(options(i));
    check_size(choices);
    for_each_choice(choices, [&](const std::vector<ir::NodeId>& arguments) {
      if (repeats_a_control(arguments)) return;
      const auto probed = shape_.instantiate(arguments);
      if (!probed) return;
      if (graph_[*probed].op == ir::Op::False && !probed_.empty())
        return probe_all_branches(arguments);
      supply_values(*probed, arguments);
    });
    return std::move(found_);
  }

 private:
  bool supplied(std::size_t i, std::initializer_list<Kind> kinds) const {
    const ir::Template::Parameter& parameter = shape_.parameters[i];
    return parameter.domain.empty() && std::ranges::count(kinds, parameter.kind) > 0;
  }

  bool is_probed(std::size_t i) const { return supplied(i, {Kind::Real, Kind::Int, Kind::Text}); }

  std::vector<ir::NodeId> options(std::size_t i) {
    std::vector<ir::NodeId> nodes = shape_.parameters[i].domain;
    if (!nodes.empty()) return nodes;
    switch (shape_.parameters[i].kind) {
      case Kind::Time:
        for (const std::int64_t time : vocabulary_.times()) {
          nodes.push_back(
              graph_.number(time == ir::kUnbounded ? ir::kInfinity : static_cast<double>(time)));
        }
        return nodes;
      case Kind::Signal:
        for (const Feature& control : vocabulary_.controls()) nodes.push_back(control.value);
        return nodes;
      case Kind::Formula: return {hole(graph_, i)};
      case Kind::Text: return {graph_.text(probe_name(i))};
      default: return {graph_.number(kProbe + static_cast<double>(i))};
    }
  }

  bool repeats_a_control(const std::vector<ir::NodeId>& arguments) const {
    std::vector<ir::NodeId> taken;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (!supplied(i, {Kind::Signal})) continue;
      if (std::ranges::count(taken, arguments[i]) > 0) return true;
      taken.push_back(arguments[i]);
    }
    return false;
  }

  /// A template rules a choice out by giving `false`, and may have done so for the probes alone.
  /// With signals for probes, an `if` on them keeps both of its branches.
  void probe_all_branches(std::vector<ir::NodeId> arguments) {
    for (const std::size_t i : probed_) arguments[i] = graph_.signal(probe_name(i));
    std::optional<ir::NodeId> probed;
    try {
      probed = shape_.instantiate(arguments);
    } catch (const Error&) {
      throw needs_domain(probed_.front());
    }
    if (probed && graph_[*probed].op != ir::Op::False) supply_values(*probed, arguments);
  }

  void supply_values(ir::NodeId probed, const std::vector<ir::NodeId>& arguments) {
    Choices choices;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      choices.push_back(is_probed(i) ? vocabulary_.constants(compared_with(probed, arguments[i], i))
                                     : std::vector{arguments[i]});
    }
    check_size(choices);
    for_each_choice(choices, [&](const std::vector<ir::NodeId>& chosen) {
      const auto formula = chosen == arguments ? probed : shape_.instantiate(chosen);
      if (formula) found_.push_back({*formula, chosen});
    });
  }

  const Feature& compared_with(ir::NodeId formula, ir::NodeId probe, std::size_t i) const {
    for (const ir::NodeId id : graph_.reachable(formula)) {
      const ir::Node& node = graph_[id];
      if (!ir::is_comparison(node.op) || std::ranges::count(node.operands(), probe) != 1) continue;
      ir::NodeId other = node.inputs[node.inputs[0] == probe ? 1 : 0];
      while (vocabulary_.find(other) == nullptr && graph_[other].op == ir::Op::Delay)
        other = graph_[other].inputs[0];
      if (graph_[other].op == ir::Op::Signal && !graph_[other].name.starts_with('\x01')) {
        vocabulary_.dataset().check(graph_, {&other, 1});
      }
      if (const Feature* feature = vocabulary_.find(other)) return *feature;
    }
    throw needs_domain(i);
  }

  Error needs_domain(std::size_t i) const {
    const std::string& name = shape_.parameters[i].name;
    return Error(fmt::format("the parameter `{}` of `{}` needs a domain", name, shape_.name),
                 "only a value that is compared with a signal, or with one of a search's "
                 "`features`, can take its values from the data");
  }

  void check_size(const Choices& choices) const {
    double size = 1;
    for (const auto& options : choices) size *= static_cast<double>(options.size());
    shape_.check_instances(size + static_cast<double>(found_.size()));
  }

  /// An integer that no template is likely to hold already.
  static constexpr double kProbe = 7'340'033'104'857'601;

  ir::Graph& graph_;
  const ir::Template& shape_;
  Vocabulary& vocabulary_;
  std::vector<std::size_t> probed_;  ///< The parameters whose values come from a signal.
  std::vector<Instance> found_;
};

}  // namespace

ir::NodeId hole(ir::Graph& graph, std::size_t index) {
  return graph.as_formula(graph.signal(fmt::format("\x01hole {}", index)));
}

std::vector<Instance> instances(ir::Graph& graph, const ir::Template& shape,
                                Vocabulary& vocabulary) {
  return Grid(graph, shape, vocabulary).instances();
}

}  // namespace forestl::mining
