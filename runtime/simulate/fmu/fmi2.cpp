// The calls of FMI 2.0 that differ from those of FMI 3.
#include <fmt/format.h>

#include <array>
#include <cctype>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include "runtime/simulate/fmu/instance.hpp"

namespace forestl::fmu {
namespace {

/// `fmi2Boolean` is an int.
using Flag = int;

constexpr int kCoSimulation = 1;  ///< Of `fmi2Type`.
constexpr int kTerminated = 3;    ///< Of `fmi2StatusKind`.

struct Callbacks {
  void (*logger)(void*, const char*, Status, const char*, const char*, ...);
  void* (*allocate)(std::size_t, std::size_t);
  void (*release)(void*);
  void (*step_finished)(void*, Status);
  void* environment;
};

void logger(void* environment, const char* /*instance*/, Status status, const char* /*category*/,
            const char* format, ...) {
  if (environment == nullptr || format == nullptr) return;
  std::array<char, 1'000> message{};
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(message.data(), message.size(), format, arguments);
  va_end(arguments);
  static_cast<Instance*>(environment)->log(status, message.data());
}

std::string file_uri(const std::string& path) {
  std::string uri = "file://";
  for (const unsigned char c : path) {
    const bool is_plain = std::isalnum(c) != 0 || c == '/' || c == '-' || c == '.' || c == '_';
    uri += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return uri;
}

class Fmi2Instance final : public Instance {
 public:
  explicit Fmi2Instance(Binary& binary) : Instance(binary) {
    bind(setup_, "SetupExperiment");
    bind(enter_initialization_, "EnterInitializationMode");
    bind(do_step_, "DoStep");
    bind(boolean_status_, "GetBooleanStatus");
    for (const auto& [type, name] : {std::pair{Type::Float64, "Real"},
                                     {Type::Int32, "Integer"},
                                     {Type::Boolean, "Boolean"},
                                     {Type::String, "String"}}) {
      bind(getters_[index(type)], std::string("Get") + name);
      bind(setters_[index(type)], std::string("Set") + name);
    }
  }
  ~Fmi2Instance() override { free_instance(); }

  void enter_initialization() override {
    const Description& description = binary().description();
    call(setup_, description.tolerance ? 1 : 0, description.tolerance.value_or(0),
         description.start_time, 0, 0);
    call(enter_initialization_);
  }

  void get(const Variable& variable, void* elements) override {
    call(getters_[index(variable.type)], &variable.reference, 1, elements);
  }
  void set(const Variable& variable, const void* elements) override {
    call(setters_[index(variable.type)], &variable.reference, 1, elements);
  }

 private:
  static std::size_t index(Type type) { return static_cast<std::size_t>(type); }

  void* instantiate() override {
    const Description& description = binary().description();
    return require<void*(const char*, int, const char*, const char*, const Callbacks*, Flag, Flag)>(
        "Instantiate")(description.identifier.c_str(), kCoSimulation, description.token.c_str(),
                       resources_.c_str(), &callbacks_, 0, 0);
  }

  /// An FMU ends the simulation by discarding a step, and says so when asked.
  bool do_step(double time, double size) override {
    // One that saves its state may be set back to before `time`.
    const Status status = attempt(do_step_, time, size, binary().description().saves_state ? 0 : 1);
    if (status == Status::Discard && boolean_status_.address != nullptr) {
      Flag has_ended = 0;
      const Status asked = ask(boolean_status_, kTerminated, &has_ended);
      if (asked == Status::Fatal) check(asked, boolean_status_.name);
      if (asked <= Status::Warning && has_ended != 0) return false;
    }
    check(status, do_step_.name);
    return true;
  }

  // The FMU may keep pointers to these two until it is freed.
  Callbacks callbacks_{logger, std::calloc, std::free, nullptr, static_cast<Instance*>(this)};
  std::string resources_ = file_uri(binary().resources());
  Function<Flag, double, double, Flag, double> setup_;
  Function<> enter_initialization_;
  Function<double, double, Flag> do_step_;
  Function<int, Flag*> boolean_status_;
  std::array<Function<const std::uint32_t*, std::size_t, void*>, kTypes> getters_;
  std::array<Function<const std::uint32_t*, std::size_t, const void*>, kTypes> setters_;
};

}  // namespace

std::unique_ptr<Instance> fmi2_instance(Binary& binary) {
  return std::make_unique<Fmi2Instance>(binary);
}

}  // namespace forestl::fmu
