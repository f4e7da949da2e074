#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/simulate/fmu/binary.hpp"

namespace forestl::fmu {

/// The same numbers in both versions. Only FMI 2 has `Pending`.
enum class Status : int { Ok, Warning, Discard, Error, Fatal, Pending };

/// A function of the binary, under the name that messages call it by.
template <class... Parameters>
struct Function {
  std::string name;
  Status (*address)(void* instance, Parameters...) = nullptr;
};

/// One co-simulation instance. This class has what FMI 2 and 3 share, and keeps the standard's
/// rules on what may be called after which status. Throws `simulation::SimulatorFault`.
class Instance {
 public:
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  virtual ~Instance() = default;

  /// Makes it as if it had just been instantiated.
  void reset();
  virtual void enter_initialization() = 0;
  void exit_initialization();
  void step(double time, double size);
  /// False too once the FMU has ended the simulation.
  bool can_step() const { return phase_ == Phase::Stepping; }

  /// The elements lie side by side, in the C type that the version has for the variable's.
  virtual void get(const Variable& variable, void* elements) = 0;
  virtual void set(const Variable& variable, const void* elements) = 0;

  /// These need `Description::saves_state`.
  std::vector<char> save();
  void restore(std::span<const char> saved);

  /// Keeps the latest lines, for the message of a status that is not OK.
  void log(Status status, std::string_view message);

 protected:
  explicit Instance(Binary& binary);

  /// Null if it fails.
  virtual void* instantiate() = 0;
  /// False if the FMU has ended the simulation.
  virtual bool do_step(double time, double size) = 0;

  /// `name` is without its `fmi2` or `fmi3`.
  template <class... Parameters>
  void bind(Function<Parameters...>& function, std::string_view name) const {
    function.name = prefix_ + std::string(name);
    function.address = reinterpret_cast<decltype(function.address)>(binary_.find(function.name));
  }
  /// For a function that takes no instance, or gives no status.
  template <class Signature>
  Signature* require(const std::string& name) const {
    void* address = binary_.find(prefix_ + name);
    if (address == nullptr) lacks(prefix_ + name);
    return reinterpret_cast<Signature*>(address);
  }

  /// `ask` keeps the log of the call before, `attempt` starts a new one, and `call` also checks.
  template <class... Parameters>
  Status ask(const Function<Parameters...>& function,
             std::type_identity_t<Parameters>... arguments) {
    if (function.address == nullptr || binary_.is_broken()) lacks(function.name);
    return function.address(instance_, arguments...);
  }
  template <class... Parameters>
  Status attempt(const Function<Parameters...>& function,
                 std::type_identity_t<Parameters>... arguments) {
    log_.clear();
    return ask(function, arguments...);
  }
  template <class... Parameters>
  void call(const Function<Parameters...>& function,
            std::type_identity_t<Parameters>... arguments) {
    check(attempt(function, arguments...), function.name);
  }
  /// Throws unless `status` is OK or a warning.
  void check(Status status, const std::string& function);

  /// For the destructor of a subclass, whose members the FMU may still point to.
  void free_instance() noexcept;

  Binary& binary() const { return binary_; }

 private:
  enum class Phase : std::uint8_t {
    Idle,  ///< Not yet initialized, or failed: there is nothing to terminate.
    Stepping,
    Ended,  ///< By the FMU itself.
  };

  [[noreturn]] void lacks(const std::string& function) const;

  Binary& binary_;
  std::string prefix_;
  void* instance_ = nullptr;
  Phase phase_ = Phase::Idle;
  std::string log_;
  void (*free_)(void*);
  Function<> reset_;
  Function<> exit_initialization_;
  Function<> terminate_;
  Function<void**> get_state_;
  Function<void*> set_state_;
  Function<void**> free_state_;
  Function<void*, std::size_t*> state_size_;
  Function<void*, char*, std::size_t> serialize_;
  Function<const char*, std::size_t, void**> deserialize_;
};

/// It calls the binary first when it is reset.
std::unique_ptr<Instance> fmi2_instance(Binary& binary);
std::unique_ptr<Instance> fmi3_instance(Binary& binary);

}  // namespace forestl::fmu
