#pragma once

#include <span>
#include <vector>

#include "compiler/ir/signal.hpp"
#include "runtime/simulate/fmu/instance.hpp"
#include "runtime/simulate/fmu/ports.hpp"

namespace forestl::fmu {

/// Carries samples to and from the variables of an instance, in their own types. A value that the
/// other side cannot hold is a `simulation::SimulatorFault`.
class Transfer {
 public:
  explicit Transfer(int version) : version_(version) {}

  /// `signals` and `samples` are what the port's wires count in.
  void read(Instance& instance, const Port& port, std::span<const ir::Signal> signals,
            std::span<double> samples);
  void write(Instance& instance, const Port& port, std::span<const ir::Signal> signals,
             std::span<const double> samples);

 private:
  template <class Visit>
  void with_elements(const Variable& variable, const Visit& visit);

  int version_;
  std::vector<std::byte> buffer_;
};

}  // namespace forestl::fmu
