#include "runtime/control/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/control/node_table.hpp"
#include "runtime/simulate/fmu/fmu.hpp"

namespace forestl::control {
namespace {

/// Hashes a sequence of parts. Lists and texts bring their length, so no two sequences run
/// together.
class Digest {
 public:
  explicit Digest(const ir::Graph& graph) : graph_(graph) {}

  template <class... Parts>
  Digest& operator()(const Parts&... parts) {
    (add(parts), ...);
    return *this;
  }
  std::string hex() const { return fmt::format("#{:016x}", stable_hash(bytes_)); }

 private:
  void add(const std::string& text) { bytes_ += fmt::format("{}:{}", text.size(), text); }
  void add(bool flag) { add(std::to_string(flag ? 1 : 0)); }
  void add(double number) { add(ir::print_number(number)); }
  void add(std::int64_t number) { add(std::to_string(number)); }
  void add(std::size_t number) { add(std::to_string(number)); }
  void add(ir::NodeId root) { add(to_rows(graph_, root)); }
  void add(const NodeRow& row) { (*this)(row.op, row.operands, row.detail); }
  void add(const ir::State& state) { (*this)(state.signal, state.initial, state.next); }
  void add(const ir::Noise& noise) { (*this)(noise.name, noise.distribution); }
  void add(const ir::Output& output) { (*this)(output.signal, output.value); }
  void add(const ir::Check& check) { (*this)(check.fails, check.value); }
  void add(const ir::Policy::Rule& rule) { (*this)(rule.control, rule.choice); }
  void add(const ir::SearchSettings::Domain& domain) {
    const ir::Node& node = graph_[domain.feature];
    node.op == ir::Op::Signal ? add(std::string(node.name)) : add(domain.feature);
    add(domain.constants);
  }
  void add(ir::SearchSettings::Range range) { (*this)(range.least, range.most); }
  void add(const ir::Signal& signal) {
    (*this)(signal.name, static_cast<std::size_t>(signal.type), signal.low, signal.high,
            signal.members);
  }
  void add(const ir::Distribution& distribution) {
    (*this)(static_cast<std::size_t>(distribution.kind), distribution.arguments,
            distribution.weights.size());
    // Format version 1 hashes a constant weight as its number.
    for (const ir::NodeId weight : distribution.weights) {
      graph_[weight].op == ir::Op::Number ? add(graph_[weight].number) : add(weight);
    }
  }
  template <class T>
  void add(const std::optional<T>& part) {
    add(part ? std::vector{*part} : std::vector<T>{});
  }
  template <class T>
  void add(const std::vector<T>& parts) {
    add(parts.size());
    for (const T& part : parts) add(part);
  }

  const ir::Graph& graph_;
  std::string bytes_;
};

/// The domain of `parameter`, or stand-ins for the values that a search would give it.
std::vector<ir::NodeId> probes(ir::Graph& graph, const Problem& problem,
                               const ir::Template::Parameter& parameter) {
  using Kind = ir::Template::Kind;
  if (!parameter.domain.empty()) return parameter.domain;
  std::vector<ir::NodeId> values;
  if (parameter.kind == Kind::Signal) {
    for (const ir::Signal& control : problem.system.controls) {
      values.push_back(graph.signal(control.name));
    }
  } else if (parameter.kind == Kind::Formula) {
    values.push_back(graph.as_formula(graph.signal(parameter.name)));
  } else if (parameter.kind == Kind::Text) {
    values.push_back(graph.text(parameter.name));
  } else {
    for (const std::int64_t time : problem.search.times) {
      if (time != ir::kUnbounded) values.push_back(graph.number(static_cast<double>(time)));
    }
  }
  // A signal stands for all values at once: no `if` or `min` on it is folded away.
  if (parameter.kind == Kind::Real || parameter.kind == Kind::Int || parameter.kind == Kind::Text) {
    values.push_back(graph.signal(parameter.name));
  }
  return values;
}

/// A template is a function, so it is known by its instances: all, or a scattered few thousand.
void add_template(Digest& digest, ir::Graph& graph, const Problem& problem,
                  const ir::Template& shape) {
  constexpr std::size_t kMostInstances = 4096;
  std::vector<std::vector<ir::NodeId>> domains;
  std::size_t choices = 1;
  for (const ir::Template::Parameter& parameter : shape.parameters) {
    digest(static_cast<std::size_t>(parameter.kind), parameter.domain);
    domains.push_back(probes(graph, problem, parameter));
    choices = std::min(choices * domains.back().size(), kMostInstances);
  }
  for (std::size_t choice = 0; choice < choices; ++choice) {
    std::uint64_t digits = choices < kMostInstances ? choice : derive_seed(choice, "instance");
    std::vector<ir::NodeId> arguments;
    for (const std::vector<ir::NodeId>& domain : domains) {
      arguments.push_back(domain[digits % domain.size()]);
      digits /= domain.size();
    }
    try {
      digest(shape.instantiate(arguments));
    } catch (const Error&) {
      digest(choice);  // The search decides whether real arguments fail as well.
    }
  }
}

std::string system_digest(const ir::Graph& graph, const ir::System& system) {
  Digest digest(graph);
  digest(system.states, system.controls, system.noises, system.command);
  // Format version 1 hashes nothing more for a system that has none of these.
  if (!system.outputs.empty() || !system.checks.empty() || system.done) {
    digest(system.outputs, system.checks, system.done);
  }
  if (system.fmu) {
    digest(fmu::describe(system).token, system.period);
    for (const ir::State& state : system.states) digest(state.has_initial);
  }
  return digest.hex();
}

/// The settings of format 1, in its order. Later ones have entries of their own.
std::string search_digest(ir::Graph& graph, const Problem& problem) {
  const ir::SearchSettings& search = problem.search;
  Digest digest(graph);
  digest(search.beta, search.operators, search.patience, search.max_causes, search.min_gain,
         search.times, search.domains, search.warmup, search.beam, search.ignore, search.validation,
         search.time_limit);
  // Format version 1 hashes nothing for a search without rates.
  if (!search.rates.empty()) digest(search.rates);
  for (const ir::Template& shape : search.templates) add_template(digest, graph, problem, shape);
  return digest.hex();
}

}  // namespace

Fingerprint fingerprint(ir::Graph& graph, const Problem& problem, Method method) {
  Fingerprint entries{
      {"method", method == Method::Refine ? "refine" : "synthesize"},
      {"system", system_digest(graph, problem.system)},
      {"label", Digest(graph)(problem.label).hex()},
      {"search", search_digest(graph, problem)},
      {"policy", problem.policy == nullptr ? "none" : Digest(graph)(problem.policy->rules).hex()},
      {"target", ir::print_number(problem.target)},
      {"max_rounds", std::to_string(problem.max_rounds)},
      {"traces", std::to_string(problem.traces)},
      {"steps", std::to_string(problem.steps)},
      {"max_traces", std::to_string(problem.max_traces)},
      {"attempts", std::to_string(problem.attempts)},
      {"seed", std::to_string(problem.seed)},
  };
  if (problem.max_steps != ir::kUnbounded) {
    entries.emplace("max_steps", std::to_string(problem.max_steps));
  }
  const ir::SearchSettings defaults;
  const auto add_later = [&]<class T>(const ir::Setting& setting, const T& value, const T& usual) {
    if ((setting.traits & ir::Setting::kInFormat1) != 0 || value == usual) return;
    if constexpr (!std::is_same_v<T, std::vector<ir::Template>>) {
      entries.emplace(fmt::format("setting `{}`", setting.name), Digest(graph)(value).hex());
    }
  };
  ir::for_each_setting(add_later, problem.search, defaults);
  return entries;
}

}  // namespace forestl::control
