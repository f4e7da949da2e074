#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grammar/unicode.hpp"
#include "runtime/report/figures.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr std::size_t kMostColumns = 400;
constexpr std::size_t kLongestName = 24;
constexpr std::size_t kTicks = 10;
constexpr double kLetterWidth = 7.3;
constexpr double kRightMargin = 84;
constexpr double kCurveHeight = 44;
constexpr double kStripHeight = 14;

std::string_view style_of(Lane::Kind kind) {
  switch (kind) {
    case Lane::Kind::Label: return "label";
    case Lane::Kind::Verdict: return "cause";
    case Lane::Kind::Missed: return "missed";
    case Lane::Kind::FalseAlarm: return "alarm";
    default: return "flag";
  }
}

bool is_signal(const Lane& lane) {
  return lane.kind <= Lane::Kind::Flag;
}

/// Columns often end in what tells them apart, so a long name loses its middle.
std::string short_name(const std::string& name) {
  constexpr std::size_t kKeptEnd = 9;
  const std::string whole = printable(name);
  if (display_width(whole) <= kLongestName) return whole;
  std::size_t cut = whole.size() - kKeptEnd;
  while ((static_cast<unsigned char>(whole[cut]) & 0xC0U) == 0x80U) ++cut;
  return clip(whole, kLongestName - kKeptEnd) + whole.substr(cut);
}

class TraceFigure {
 public:
  TraceFigure(const Review& review, Rows rows)
      : review_(review), rows_(rows), columns_(std::min(rows.size(), kMostColumns)) {
    std::size_t longest = std::string_view("false alarm").size();
    for (const Lane& lane : review.lanes) {
      longest = std::max(longest, display_width(short_name(lane.name)));
    }
    left_ = std::ceil(static_cast<double>(longest) * kLetterWidth) + 14;
  }

  Drawing draw() && {
    const auto verdicts = std::ranges::find_if_not(review_.lanes, is_signal);
    std::for_each(review_.lanes.begin(), verdicts, [&](const Lane& lane) { add(lane); });
    if (verdicts != review_.lanes.begin() && verdicts != review_.lanes.end()) {
      if (verdicts->kind == Lane::Kind::Label) {
        drawing_.path("label shade", bars(*verdicts, &Extent::high, 0, drawing_.height + 8));
      }
      drawing_.height += 8;
    }
    std::for_each(verdicts, review_.lanes.end(), [&](const Lane& lane) { add(lane); });
    add_axis();
    return std::move(drawing_);
  }

 private:
  static constexpr double kRight = Drawing::kWidth - kRightMargin;

  double x_at(double part, std::size_t whole) const {
    return left_ + (kRight - left_) * part / static_cast<double>(whole);
  }

  void add(const Lane& lane) {
    const bool is_curve = lane.kind == Lane::Kind::Curve;
    const double top = drawing_.height;
    const double height = is_curve ? kCurveHeight : kStripHeight;
    const std::string name = short_name(lane.name);
    drawing_.box("track", left_, top, kRight - left_, height);
    drawing_.text("mono end", left_ - 10, top + height / 2 + 4, name,
                  name == lane.name ? "" : lane.name);
    if (!is_curve) {
      if (rows_.size() > columns_) {
        drawing_.path(style_of(lane.kind), bars(lane, &Extent::high, top + height / 2, height / 2));
      }
      drawing_.path(style_of(lane.kind), bars(lane, &Extent::low, top, height));
      drawing_.text("small muted", kRight + 7, top + 11, grouped(count(lane.truth, rows_)));
    } else {
      Extent scale = scale_of(lane, rows_);
      for (const double threshold : lane.thresholds) scale.include(threshold);
      drawing_.path("curve", curve(lane, scale, top + 3, height - 6));
      for (const double threshold : lane.thresholds) {
        const double y = top + 3 + (height - 6) * (1 - scale.share(threshold));
        drawing_.rule("threshold", left_, y, kRight, y);
        drawing_.text("small cause", left_ + 4, y + (y < top + height / 2 ? 11 : -3),
                      rounded(threshold));
      }
      if (!scale.empty()) {
        drawing_.text("small muted", kRight + 7, top + 11, rounded(scale.high));
        drawing_.text("small muted", kRight + 7, top + height - 3, rounded(scale.low));
      }
    }
    drawing_.height += height + 5;
  }

  /// One bar for each run of columns that are true at some step (`high`) or at all (`low`).
  std::string bars(const Lane& lane, double Extent::* bound, double top, double height) const {
    const std::vector<Extent> extents = thin(lane, rows_, columns_);
    std::string outline;
    for (std::size_t column = 0; column < columns_; ++column) {
      if (extents[column].*bound == 0) continue;
      const double start = x_at(static_cast<double>(column), columns_);
      while (column + 1 < columns_ && extents[column + 1].*bound > 0) ++column;
      const double end = x_at(static_cast<double>(column + 1), columns_);
      outline += fmt::format("M{0} {1}h{2}v{3}h-{2}z", coordinate(start), coordinate(top),
                             coordinate(end - start), coordinate(height));
    }
    return outline;
  }

  /// Passes through both ends of each column, and breaks where samples are missing.
  std::string curve(const Lane& lane, const Extent& scale, double top, double height) const {
    const auto y_at = [&](double sample) {
      return coordinate(top + height * (1 - scale.share(sample)));
    };
    std::string outline;
    bool broken = true;
    double column = 0.5;
    for (const Extent& extent : thin(lane, rows_, columns_)) {
      if (!extent.empty()) {
        outline += fmt::format("{}{} {}", broken ? 'M' : 'L', coordinate(x_at(column, columns_)),
                               y_at(extent.low));
        if (broken || extent.high > extent.low) outline += "V" + y_at(extent.high);
      }
      broken = extent.empty();
      ++column;
    }
    return outline;
  }

  void add_axis() {
    const double top = drawing_.height;
    const Axis axis = axis_of(review_.dataset, rows_, kTicks);
    drawing_.rule("grid", left_, top, kRight, top);
    drawing_.text("muted end", left_ - 18, top + 18, axis.unit);
    for (const auto [row, number] : axis.ticks) {
      const double x = x_at(static_cast<double>(row - rows_.first) + 0.5, rows_.size());
      drawing_.rule("grid", x, top, x, top + 5);
      drawing_.text("small muted middle", x, top + 18, grouped(number));
    }
    drawing_.height += 24;
  }

  const Review& review_;
  Rows rows_;
  std::size_t columns_;
  double left_ = 0;
  Drawing drawing_;
};

}  // namespace

Drawing draw_trace(const Review& review, Rows rows) {
  return TraceFigure(review, rows).draw();
}

}  // namespace forestl::report
