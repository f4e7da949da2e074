#include <fmt/format.h>

#include <algorithm>

#include "runtime/report/figures.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

double rate(const Report::Round& round) {
  return static_cast<double>(round.violations) / static_cast<double>(round.steps);
}

}  // namespace

Drawing draw_rounds(std::span<const Report::Round> rounds) {
  constexpr double kLeft = 64;
  constexpr double kBase = 160;
  constexpr double kTallest = 138;
  constexpr double kWidestSlot = 110;
  constexpr std::int64_t kMostCaptions = 14;
  if (rounds.empty()) return {};
  const double slot =
      std::min(kWidestSlot, (Drawing::kWidth - kLeft) / static_cast<double>(rounds.size()));
  const double highest = rate(std::ranges::max(rounds, {}, rate));
  const std::int64_t stride = round_stride(std::ssize(rounds), kMostCaptions);

  Drawing drawing;
  drawing.rule("grid", kLeft, kBase, Drawing::kWidth, kBase);
  drawing.text("muted", 0, kBase + 18, "round");
  drawing.text("muted", 0, kBase + 35, "steps");
  for (std::int64_t number = 0; const Report::Round& round : rounds) {
    const double middle = kLeft + slot * (static_cast<double>(number) + 0.5);
    const double tall = round.violations == 0 ? 0 : std::max(kTallest * rate(round) / highest, 1.5);
    drawing.box("label", middle - slot * 0.3, kBase - tall, slot * 0.6, tall,
                fmt::format("round {}: {}", number, counted(round.violations, "violation")));
    if (number % stride == 0) {
      drawing.text("middle", middle, kBase - tall - 6, grouped(round.violations));
      drawing.text("small middle", middle, kBase + 18, std::to_string(number));
      drawing.text("small muted middle", middle, kBase + 35, grouped(round.steps));
    }
    ++number;
  }
  drawing.height = kBase + 41;
  return drawing;
}

}  // namespace forestl::report
