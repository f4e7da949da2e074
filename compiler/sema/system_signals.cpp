#include "compiler/sema/system_signals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

void set_members(ir::Signal& signal, const Value& domain) {
  const List values(members(domain));
  const Type& type = values.element();
  if (!is_number(type) && type != kText && type != kBool) {
    throw Error("this set must hold numbers, texts or bools");
  }
  signal.type = type == kText ? ir::SignalType::Text : ir::SignalType::Int;
  if (type == kBool) signal.type = ir::SignalType::Bool;
  for (const Value& value : values.items()) {
    if (type == kText) {
      signal.texts.push_back(value.as<std::string>());
      signal.members.push_back(ir::text_code(signal.texts.back()));
      continue;
    }
    const double number = type == kBool ? static_cast<double>(value.as<bool>()) : value.number();
    if (number != std::floor(number)) signal.type = ir::SignalType::Real;
    signal.members.push_back(number);
  }
  if (type == kText) return;
  signal.low = std::ranges::min(signal.members);
  signal.high = std::ranges::max(signal.members);
}

void set_range(ir::Signal& signal, const Value& domain, const Type& type) {
  const auto* range = domain.get<Domain>();
  if (range == nullptr || !range->is_range || range->parts.items().size() > 2) {
    set_members(signal, domain);
  } else if (is_number(range->parts.element())) {
    signal.low = range->parts.items().front().number();
    signal.high = range->parts.items().back().number();
  }
  if (type == kBool || !convert(domain, domain_of(type))) {
    throw Error(fmt::format("this is not a domain of {}", name(type)));
  }
}

/// Gives `output` each text that `value` can be.
void set_texts(ir::Signal& output, const ir::Graph& graph, ir::NodeId value,
               std::span<const ir::Signal> signals, std::span<const ir::Noise> noises) {
  std::unordered_set<double> known;
  const auto add = [&](std::string_view text) {
    if (!known.insert(ir::text_code(text)).second) return;
    output.texts.emplace_back(text);
    output.members.push_back(ir::text_code(text));
  };
  std::unordered_set<ir::NodeId> seen;
  for (std::vector<ir::NodeId> pending{value}; !pending.empty();) {
    const ir::NodeId id = pending.back();
    pending.pop_back();
    if (!seen.insert(id).second) continue;
    const ir::Node& node = graph[id];
    if (node.op == ir::Op::Text) add(node.name);
    if (node.op == ir::Op::Delay) pending.push_back(node.inputs[0]);
    if (node.op == ir::Op::Select) pending.insert(pending.end(), {node.inputs[2], node.inputs[1]});
    if (node.op != ir::Op::Signal) continue;
    std::ranges::for_each(ir::find_signal(signals, node.name)->texts, add);
    if (const auto noise = std::ranges::find(noises, node.name, &ir::Noise::name);
        noise != noises.end()) {
      const std::vector<ir::NodeId>& members = noise->distribution.arguments;
      pending.insert(pending.end(), members.rbegin(), members.rend());
    }
  }
}

/// Whether the form of `root` shows it to be whole; with `is_bool`, to be 0 or 1. NaN passes, as
/// it only stands for an index outside its table, which has an error of its own.
bool is_whole(const ir::Graph& graph, ir::NodeId root, bool is_bool,
              std::span<const ir::Signal> signals, std::span<const ir::Noise> noises) {
  using enum ir::Op;
  const auto fits = [&](double number) {
    return std::isnan(number) ||
           (is_bool ? number == 0 || number == 1 : number == std::floor(number));
  };
  std::vector<ir::NodeId> pending{root};
  const auto signal_fits = [&](std::string_view name) {
    const auto noise = std::ranges::find(noises, name, &ir::Noise::name);
    if (noise != noises.end()) {
      using Draws = ir::Distribution::Kind;
      const ir::Distribution& draw = noise->distribution;
      if (draw.kind == Draws::Bernoulli) return true;
      pending.insert(pending.end(), draw.arguments.begin(), draw.arguments.end());
      return draw.kind == Draws::Choice || draw.kind == Draws::Exactly;
    }
    const ir::Signal& signal = *ir::find_signal(signals, name);
    return signal.type != ir::SignalType::Real &&
           (!is_bool || (signal.low >= 0 && signal.high <= 1));
  };
  const auto node_fits = [&](const ir::Node& node) {
    const auto is_any = [&](auto... ops) { return ((node.op == ops) || ...); };
    if (is_any(Number)) return fits(node.number);
    if (is_any(Signal)) return signal_fits(node.name);
    if (is_any(IsNan, Floor, Ceil, Round, Sign)) return !is_bool || is_any(IsNan);
    const auto operands = node.operands().subspan(is_any(Select) ? 1 : 0);
    pending.insert(pending.end(), operands.begin(), operands.end());
    if (is_any(Pow)) return graph[operands[1]].op == Number && graph[operands[1]].number >= 0;
    return is_any(Select, Delay, Min, Max, MovingMin, MovingMax, Abs, Multiply) ||
           (!is_bool && is_any(Add, Subtract, Negate, Modulo, MovingSum));
  };
  for (std::unordered_set<ir::NodeId> seen; !pending.empty();) {
    const ir::NodeId id = pending.back();
    pending.pop_back();
    if (seen.insert(id).second && !node_fits(graph[id])) return false;
  }
  return true;
}

}  // namespace

ir::Signal declared_signal(const SystemLine& line) {
  const Type& type = line.item.type;
  ir::Signal signal{.role = line.item.kind == Kind::Control ? ir::Role::Control : ir::Role::State};
  if (type == kInt) signal.type = ir::SignalType::Int;
  if (type == kBool) signal = {.type = ir::SignalType::Bool, .low = 0, .high = 1};
  if (!line.item.domain) return signal;
  blaming(line.item.domain->span, [&] {
    if (line.domain.get<Unknown>() != nullptr) throw Undecided();
    if (type == kAny) {
      set_members(signal, line.domain);
    } else {
      set_range(signal, line.domain, type);
    }
  });
  return signal;
}

ir::Signal output_signal(const ir::Graph& graph, ir::NodeId value,
                         std::span<const ir::Signal> signals, std::span<const ir::Noise> noises) {
  const bool is_verdict = graph[value].op == ir::Op::IsNan || ir::formula_behind(graph, value);
  if (is_verdict) return {.type = ir::SignalType::Bool, .low = 0, .high = 1};
  if (!ir::is_text(graph, value, signals)) return {};
  ir::Signal output{.type = ir::SignalType::Text};
  set_texts(output, graph, value, signals, noises);
  return output;
}

void check_output_type(const ir::Graph& graph, const ir::Signal& output, const Type& declared,
                       ir::NodeId value, std::span<const ir::Signal> signals,
                       std::span<const ir::Noise> noises) {
  const bool is_bool = declared == kBool || declared == kFormula;
  if (!is_bool && !is_number(declared) && declared != kText) return;
  const auto misfit = [&](std::string_view given, const char* hint) {
    return Error(
        fmt::format("`{}` is declared as `{}`, but this {}", output.name, name(declared), given),
        hint);
  };
  const bool is_text = output.type == ir::SignalType::Text;
  if (is_text != (declared == kText)) throw misfit(is_text ? "is text" : "is a number", "");
  if (is_text || declared == kReal || is_whole(graph, value, is_bool, signals, noises)) return;
  throw is_bool ? misfit("may be neither 0 nor 1", "compare it, as in `x != 0`")
                : misfit("may not be whole", "`round`, `floor` and `ceil` give an int");
}

}  // namespace forestl::sema
