#include "runtime/report/drawing.hpp"

#include <fmt/format.h>

#include <cmath>

#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

std::string title_element(std::string_view tip) {
  constexpr std::size_t kLongestTip = 300;
  return tip.empty() ? "" : "<title>" + escape(clip(tip, kLongestTip)) + "</title>";
}

}  // namespace

std::string coordinate(double value) {
  return fmt::format("{}", std::round(value * 10) / 10);
}

void Drawing::text(std::string_view style, double x, double y, std::string_view words,
                   std::string_view tip) {
  elements_ += fmt::format("<text class=\"{}\" x=\"{}\" y=\"{}\">{}{}</text>\n", style,
                           coordinate(x), coordinate(y), escape(words), title_element(tip));
}

void Drawing::box(std::string_view style, double x, double y, double width, double tall,
                  std::string_view tip, double opacity) {
  elements_ += fmt::format(
      "<rect class=\"{}\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"{}>{}</rect>\n", style,
      coordinate(x), coordinate(y), coordinate(width), coordinate(tall),
      opacity < 1 ? fmt::format(" opacity=\"{:.2f}\"", opacity) : "", title_element(tip));
}

void Drawing::rule(std::string_view style, double x1, double y1, double x2, double y2) {
  path(style,
       fmt::format("M{} {}L{} {}", coordinate(x1), coordinate(y1), coordinate(x2), coordinate(y2)));
}

void Drawing::path(std::string_view style, std::string_view outline) {
  if (!outline.empty()) elements_ += fmt::format("<path class=\"{}\" d=\"{}\"/>\n", style, outline);
}

void Drawing::append(const Drawing& other) {
  elements_ += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", coordinate(height),
                           other.elements_);
  height += other.height;
}

}  // namespace forestl::report
