#include "runtime/simulate/fmu/transfer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "grammar/assert.hpp"
#include "grammar/limits.hpp"
#include "runtime/simulate/simulator.hpp"

namespace forestl::fmu {
namespace {

using simulation::SimulatorFault;
using Text = const char*;

template <class Element>
double to_sample(Element element, const Variable& variable, const ir::Signal& signal) {
  if constexpr (std::is_same_v<Element, Text>) {
    return ir::text_code(element != nullptr ? element : "");
  } else {
    if (variable.type == Type::Boolean) return element != 0 ? 1 : 0;
    if constexpr (std::is_same_v<Element, float>) {
      // No float is 0.1, so the nearest one stands for that member of a set.
      for (const double member : signal.members) {
        if (static_cast<float>(member) == element) return member;
      }
    }
    const auto sample = static_cast<double>(element);
    const bool is_rounded =
        std::is_integral_v<Element> && std::abs(sample) >= limits::kExactInteger;
    const bool is_no_boolean = signal.type == ir::SignalType::Bool && sample != 0 && sample != 1;
    if (!is_rounded && !is_no_boolean) return sample;
    throw SimulatorFault(fmt::format("gave `{}` the value {}, which is {}", signal.name, element,
                                     is_no_boolean ? "not a Boolean" : "too large to be exact"),
                         "");
  }
}

template <class Element>
Element to_element(double sample, const Variable& variable, const ir::Signal& signal) {
  if constexpr (std::is_same_v<Element, Text>) {
    const auto member = std::ranges::find(signal.members, sample);
    if (member != signal.members.end()) {
      return signal.texts.at(static_cast<std::size_t>(member - signal.members.begin())).c_str();
    }
  } else {
    using Limits = std::numeric_limits<Element>;
    const bool is_flag = variable.type == Type::Boolean;
    const double low = is_flag ? 0 : static_cast<double>(Limits::lowest());
    const double past = is_flag ? 2 : static_cast<double>(Limits::max()) + 1;
    const bool is_whole = !Limits::is_integer || sample == std::floor(sample);
    if (is_whole && sample >= low && sample < past) return static_cast<Element>(sample);
  }
  throw SimulatorFault(fmt::format("cannot take {} for `{}`, which is of the type {}",
                                   signal.show(sample), signal.name, name_of(variable.type)),
                       "");
}

}  // namespace

/// Hands `visit` room for the variable, in its C type.
template <class Visit>
void Transfer::with_elements(const Variable& variable, const Visit& visit) {
  buffer_.resize(std::max(buffer_.size(), variable.size * sizeof(std::uint64_t)));
  void* room = buffer_.data();
  switch (variable.type) {
    case Type::Float32: return visit(static_cast<float*>(room));
    case Type::Float64: return visit(static_cast<double*>(room));
    case Type::Int8: return visit(static_cast<std::int8_t*>(room));
    case Type::UInt8: return visit(static_cast<std::uint8_t*>(room));
    case Type::Int16: return visit(static_cast<std::int16_t*>(room));
    case Type::UInt16: return visit(static_cast<std::uint16_t*>(room));
    case Type::Int32: return visit(static_cast<std::int32_t*>(room));
    case Type::UInt32: return visit(static_cast<std::uint32_t*>(room));
    case Type::Int64: return visit(static_cast<std::int64_t*>(room));
    case Type::UInt64: return visit(static_cast<std::uint64_t*>(room));
    case Type::Boolean:
      return version_ == 2 ? visit(static_cast<int*>(room))
                           : visit(static_cast<std::uint8_t*>(room));
    case Type::String: return visit(static_cast<Text*>(room));
    case Type::Other: FORESTL_UNREACHABLE();
  }
}

void Transfer::read(Instance& instance, const Port& port, std::span<const ir::Signal> signals,
                    std::span<double> samples) {
  with_elements(*port.variable, [&](auto* elements) {
    instance.get(*port.variable, elements);
    for (const auto [element, signal] : port.wires) {
      samples[signal] = to_sample(elements[element], *port.variable, signals[signal]);
    }
  });
}

void Transfer::write(Instance& instance, const Port& port, std::span<const ir::Signal> signals,
                     std::span<const double> samples) {
  FORESTL_ASSERT(port.wires.size() == port.variable->size);
  with_elements(*port.variable, [&]<class Element>(Element* elements) {
    for (const auto [element, signal] : port.wires) {
      elements[element] = to_element<Element>(samples[signal], *port.variable, signals[signal]);
    }
    instance.set(*port.variable, elements);
  });
}

}  // namespace forestl::fmu
