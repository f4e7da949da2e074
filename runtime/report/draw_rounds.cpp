#include <fmt/core.h>

#include <algorithm>

#include "runtime/report/figures.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {

Drawing draw_rounds(std::span<const std::int64_t> violations) {
  constexpr double kLeft = 64;
  constexpr double kBase = 160;
  constexpr double kTallest = 138;
  constexpr double kWidestSlot = 110;
  constexpr std::int64_t kMostCaptions = 20;
  const double slot =
      std::min(kWidestSlot, (Drawing::kWidth - kLeft) / static_cast<double>(violations.size()));
  const auto most = static_cast<double>(std::max<std::int64_t>(std::ranges::max(violations), 1));
  const std::int64_t stride = round_stride(std::ssize(violations), kMostCaptions);

  Drawing drawing;
  drawing.rule("grid", kLeft, kBase, Drawing::kWidth, kBase);
  drawing.text("muted", 0, kBase + 18, "round");
  for (std::int64_t round = 0; const std::int64_t count : violations) {
    const double middle = kLeft + slot * (static_cast<double>(round) + 0.5);
    const double tall =
        count == 0 ? 0 : std::max(kTallest * static_cast<double>(count) / most, 1.5);
    drawing.box("label", middle - slot * 0.3, kBase - tall, slot * 0.6, tall,
                fmt::format("round {}: {}", round, counted(count, "violation")));
    if (round % stride == 0) {
      drawing.text("middle", middle, kBase - tall - 6, grouped(count));
      drawing.text("small muted middle", middle, kBase + 18, std::to_string(round));
    }
    ++round;
  }
  drawing.height = kBase + 24;
  return drawing;
}

}  // namespace forestl::report
