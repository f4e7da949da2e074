#pragma once

#include <forestl/forestl.hpp>
#include <optional>

#include "grammar/diagnostic.hpp"
#include "grammar/unicode.hpp"
#include "runtime/context.hpp"

/// What every entry point of the public header does on the way in and out.
namespace forestl {

/// Runs `work` in a context of its own, which compiled code may outlive.
template <class Work>
auto with_context(const Options& options, Work work) {
  try {
    Context context(options.interpret ? engine::Kind::Interp : engine::Kind::Jit);
    if (options.threads > 0) context.threads = options.threads;
    if (options.on_note) {
      context.note = [&](std::string_view text) { options.on_note(escape_controls(text)); };
    }
    return work(context);
  } catch (const Error& error) {
    throw InputError(render(error));
  }
}

inline std::optional<double> period_of(const Options& options) {
  return options.period > 0 ? std::optional(options.period) : std::nullopt;
}

inline void require_count(std::size_t given, std::size_t needed, const char* what) {
  if (given == needed) return;
  throw InputError("expected " + std::to_string(needed) + " " + what + ", not " +
                   std::to_string(given));
}

}  // namespace forestl
