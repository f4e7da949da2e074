// The calls of FMI 3.0 that differ from those of FMI 2.
#include <array>

#include "runtime/simulate/fmu/instance.hpp"

namespace forestl::fmu {
namespace {

using Logger = void(void* environment, Status, const char* category, const char* message);

void logger(void* environment, Status status, const char* /*category*/, const char* message) {
  if (environment == nullptr || message == nullptr) return;
  static_cast<Instance*>(environment)->log(status, message);
}

class Fmi3Instance final : public Instance {
 public:
  explicit Fmi3Instance(Binary& binary) : Instance(binary) {
    bind(enter_initialization_, "EnterInitializationMode");
    bind(do_step_, "DoStep");
    for (std::size_t type = 0; type < kTypes; ++type) {
      bind(getters_[type], "Get" + name_of(static_cast<Type>(type)));
      bind(setters_[type], "Set" + name_of(static_cast<Type>(type)));
    }
  }
  ~Fmi3Instance() override { free_instance(); }

  void enter_initialization() override {
    const Description& description = binary().description();
    call(enter_initialization_, description.tolerance.has_value(),
         description.tolerance.value_or(0), description.start_time, false, 0);
  }

  void get(const Variable& variable, void* elements) override {
    call(getters_[static_cast<std::size_t>(variable.type)], &variable.reference, 1, elements,
         variable.size);
  }
  void set(const Variable& variable, const void* elements) override {
    call(setters_[static_cast<std::size_t>(variable.type)], &variable.reference, 1, elements,
         variable.size);
  }

 private:
  /// Without event mode and early returns, the FMU handles its events within a step.
  void* instantiate() override {
    using Instantiate = void*(
        const char* name, const char* token, const char* resources, bool visible, bool logging,
        bool uses_event_mode, bool may_return_early, const std::uint32_t* intermediate_variables,
        std::size_t intermediate_count, void* environment, Logger*, void (*intermediate_update)());
    const Description& description = binary().description();
    return require<Instantiate>("InstantiateCoSimulation")(
        description.identifier.c_str(), description.token.c_str(), resources_.c_str(), false, false,
        false, false, nullptr, 0, static_cast<Instance*>(this), logger, nullptr);
  }

  bool do_step(double time, double size) override {
    bool has_event = false;
    bool has_ended = false;
    bool is_early = false;
    double reached = time;
    // One that saves its state may be set back to before `time`.
    const Status status = attempt(do_step_, time, size, !binary().description().saves_state,
                                  &has_event, &has_ended, &is_early, &reached);
    if (status == Status::Discard && has_ended) return false;
    check(status, do_step_.name);
    // We allowed no early return, so the step is as good as discarded.
    if (is_early && !has_ended) check(Status::Discard, do_step_.name);
    return !has_ended;
  }

  std::string resources_ = binary().resources().string() + '/';
  Function<bool, double, double, bool, double> enter_initialization_;
  Function<double, double, bool, bool*, bool*, bool*, double*> do_step_;
  std::array<Function<const std::uint32_t*, std::size_t, void*, std::size_t>, kTypes> getters_;
  std::array<Function<const std::uint32_t*, std::size_t, const void*, std::size_t>, kTypes>
      setters_;
};

}  // namespace

std::unique_ptr<Instance> fmi3_instance(Binary& binary) {
  return std::make_unique<Fmi3Instance>(binary);
}

}  // namespace forestl::fmu
