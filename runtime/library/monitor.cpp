#include "compiler/engine/monitor.hpp"

#include <variant>

#include "compiler/ir/signal.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/library/boundary.hpp"

namespace forestl {

struct Monitor::Code {
  std::variant<engine::VerdictMonitor, engine::RobustnessMonitor> monitor;
};

double text_sample(std::string_view text) {
  return ir::text_code(text);
}

Monitor::Monitor(const std::string& formula, Output output, const Options& options) {
  code_ = std::make_shared<Code>(with_context(options, [&](Context& context) {
    const ir::NodeId root =
        sema::parse_formula(context.graph, formula, period_of(options), context.warner());
    if (output == Output::Verdict) {
      return Code{engine::VerdictMonitor(context.engine, context.graph, root)};
    }
    return Code{engine::RobustnessMonitor(context.engine, context.graph, root)};
  }));
  state_ = std::visit([](const auto& monitor) { return monitor.start(); }, code_->monitor);
}

const std::vector<std::string>& Monitor::signals() const {
  return std::visit([](const auto& monitor) -> const auto& { return monitor.signals(); },
                    code_->monitor);
}

double Monitor::step(std::span<const double> samples) {
  return std::visit(
      [&](const auto& monitor) {
        require_count(samples.size(), monitor.signals().size(), "samples");
        return static_cast<double>(monitor.step(state_, samples.data()));
      },
      code_->monitor);
}

void Monitor::reset() {
  std::visit([&](const auto& monitor) { monitor.restart(state_); }, code_->monitor);
}

}  // namespace forestl
