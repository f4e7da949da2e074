#include "runtime/context.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "runtime/cgroup.hpp"
#include "runtime/parallel.hpp"

namespace forestl {
namespace {

/// The machine's memory, or less under a `ulimit` or in a control group.
std::size_t usable_memory() {
  auto bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for (const int resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      bytes = std::min<std::size_t>(bytes, limit.rlim_cur);
    }
  }
  static const std::size_t allowed = cgroup_limits().memory;
  return std::min(bytes, allowed);
}

}  // namespace

Context::Context(engine::Kind kind)
    : engine(kind, [this](std::string_view text) { note(text); }),
      threads(available_threads()),
      memory_budget(usable_memory() / 2),
      show_warning([this](const Diagnostic& warning) {
        std::string text = render(warning, "warning");
        text.pop_back();
        note(text);
      }) {}

void Context::warn(const Diagnostic& warning) {
  if (warned_.emplace(warning.span.source, warning.span.begin, warning.message).second) {
    show_warning(warning);
  }
}

Stopwatch::Stopwatch(Context& context, std::string_view activity)
    : context_(context), compile_seconds_before_(context.engine.compile_seconds()) {
  auto& timings = context.timings;
  timing_ = static_cast<std::size_t>(std::ranges::find(timings, activity, &Timing::activity) -
                                     timings.begin());
  if (timing_ == timings.size()) timings.push_back({.activity = std::string(activity)});
}

Stopwatch::~Stopwatch() {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  Timing& timing = context_.timings[timing_];
  timing.times += 1;
  timing.seconds += elapsed.count() - (context_.engine.compile_seconds() - compile_seconds_before_);
}

}  // namespace forestl
