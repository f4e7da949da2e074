#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "compiler/ir/analysis.hpp"
#include "runtime/report/figures.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr std::size_t kMostValues = 40;
constexpr double kLeft = 76;
constexpr double kTop = 62;
constexpr double kSide = 368;
constexpr double kLargestCell = 46;

/// A discrete state, and the values that get a row or a column.
struct Dimension {
  const ir::Signal* signal = nullptr;
  std::vector<double> values;

  std::size_t index_of(double sample) const {
    return static_cast<std::size_t>(std::ranges::find(values, sample) - values.begin());
  }
};

/// What is declared and what is seen, with no gaps between whole numbers. Empty if too many.
std::vector<double> values_of(const ir::Signal& signal, std::span<const Review> reviews) {
  std::set<double> values(signal.members.begin(), signal.members.end());
  for (const Review& review : reviews) {
    const data::Column* column = review.dataset.find(signal.name);
    if (column == nullptr) return {};
    for (const double sample : column->samples) {
      if (std::isfinite(sample)) values.insert(sample);
      if (values.size() > kMostValues) return {};
    }
  }
  if (!signal.members.empty() && values.size() == signal.members.size()) return signal.members;
  if (signal.type != ir::SignalType::Int || values.empty()) return {values.begin(), values.end()};
  const bool declared = signal.high - signal.low < kMostValues;
  const double low = declared ? signal.low : *values.begin();
  const double span = (declared ? signal.high : *values.rbegin()) - low;
  for (int i = 0; span < kMostValues && i <= span; ++i) values.insert(low + i);
  return {values.begin(), values.end()};
}

std::vector<Dimension> choose_dimensions(const ir::Graph& graph, std::span<const Review> reviews,
                                         std::optional<ir::NodeId> label) {
  std::vector<Dimension> discrete;
  std::optional<std::size_t> before_controls;
  for (const data::Column& column : reviews.front().dataset.columns) {
    const ir::Signal& signal = column.signal;
    if (signal.role == ir::Role::Control && !before_controls) before_controls = discrete.size();
    const bool is_discrete = signal.type != ir::SignalType::Real || !signal.members.empty();
    if (signal.role != ir::Role::State || !is_discrete) continue;
    Dimension dimension{&signal, values_of(signal, reviews)};
    if (dimension.values.size() > 1) discrete.push_back(std::move(dimension));
  }
  if (label && discrete.size() > 2) {
    const std::vector<std::string> read = ir::signal_names(graph, *label);
    std::vector<Dimension> labelled = discrete;
    std::erase_if(labelled, [&](const Dimension& dimension) {
      return std::ranges::count(read, dimension.signal->name) == 0;
    });
    if (labelled.size() == 2) return labelled;
  }
  // Outputs follow the controls, and mostly say again what the states do.
  if (before_controls == 2U) discrete.resize(2);
  return discrete;
}

class HeatMap {
 public:
  HeatMap(Dimension down, Dimension across, std::span<const Review> reviews)
      : down_(std::move(down)), across_(std::move(across)), reviews_(reviews) {
    const auto longest = static_cast<double>(std::max(down_.values.size(), across_.values.size()));
    size_ = std::min(kLargestCell, std::floor(kSide / longest));
    for (const Review& review : reviews) count_visits(review);
  }

  Drawing draw() && {
    for (std::size_t run = 0; run < reviews_.size(); ++run) {
      const double left = kLeft + static_cast<double>(run) * Drawing::kWidth / 2;
      drawing_.text("heading", left, 14, clip(reviews_[run].run.title, 40));
      draw_axes(left);
      for (std::size_t row = 0; row < down_.values.size(); ++row) {
        for (std::size_t column = 0; column < across_.values.size(); ++column) {
          draw_cell(left, {row, column}, visits_[run][{row, column}]);
        }
      }
    }
    drawing_.height = kTop + offset(down_.values.size()) + 4;
    if (!labelled_.empty()) {
      drawing_.box("outline", kLeft + 2, drawing_.height + 9, 11, 11);
      drawing_.text("muted", kLeft + 21, drawing_.height + 19, "the label held here in some run");
      drawing_.height += 26;
    }
    return std::move(drawing_);
  }

 private:
  using Cell = std::pair<std::size_t, std::size_t>;

  double offset(std::size_t cells) const { return size_ * static_cast<double>(cells); }

  void count_visits(const Review& review) {
    const std::vector<double>& rows = review.dataset.find(down_.signal->name)->samples;
    const std::vector<double>& columns = review.dataset.find(across_.signal->name)->samples;
    const data::Truth* label = review.find(Lane::Kind::Label);
    std::map<Cell, std::int64_t>& visits = visits_.emplace_back();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!std::isfinite(rows[i]) || !std::isfinite(columns[i])) continue;
      const Cell cell{down_.index_of(rows[i]), across_.index_of(columns[i])};
      most_ = std::max(most_, ++visits[cell]);
      if (label != nullptr && (*label)[i]) labelled_.insert(cell);
    }
  }

  void draw_axes(double left) {
    const auto stride = static_cast<std::size_t>(std::ceil(24 / size_));
    const auto room = static_cast<std::size_t>(offset(stride) / 7);
    drawing_.text(
        "mono muted", left, kTop - 26,
        fmt::format("{} ↓ by {} →", clip(down_.signal->name, 20), clip(across_.signal->name, 21)));
    for (std::size_t i = 0; i < down_.values.size(); i += stride) {
      drawing_.text("small muted end", left - 7, kTop + offset(i) + size_ / 2 + 4,
                    clip(down_.signal->show(down_.values[i]), 9));
    }
    for (std::size_t i = 0; i < across_.values.size(); i += stride) {
      drawing_.text("small muted middle", left + offset(i) + size_ / 2, kTop - 6,
                    clip(across_.signal->show(across_.values[i]), room));
    }
  }

  void draw_cell(double left, Cell cell, std::int64_t visits) {
    const double x = left + offset(cell.second) + 1;
    const double y = kTop + offset(cell.first) + 1;
    const double side = size_ - 2;
    // The root keeps rare visits visible beside a cell in which the system rests. The hottest cell
    // stays pale enough for its number to be read.
    const double heat =
        0.1 + 0.52 * std::sqrt(static_cast<double>(visits) / static_cast<double>(most_));
    const std::string number = std::to_string(visits);
    drawing_.box(visits == 0 ? "track" : "signal", x, y, side, side, visits == 0 ? "" : number,
                 visits == 0 ? 1 : heat);
    if (labelled_.contains(cell)) drawing_.box("outline", x + 1, y + 1, side - 2, side - 2);
    if (visits > 0 && static_cast<double>(std::to_string(most_).size()) * 7 + 6 <= side) {
      drawing_.text("small middle", x + side / 2, y + side / 2 + 4, number);
    }
  }

  Dimension down_;
  Dimension across_;
  std::span<const Review> reviews_;
  double size_ = 0;
  std::vector<std::map<Cell, std::int64_t>> visits_;  ///< By run.
  std::set<Cell> labelled_;
  std::int64_t most_ = 1;
  Drawing drawing_;
};

}  // namespace

Drawing draw_visits(const ir::Graph& graph, std::span<const Review> reviews,
                    std::optional<ir::NodeId> label) {
  if (reviews.empty()) return {};
  reviews = reviews.first(std::min(reviews.size(), kMostDrawnRuns));
  const std::vector<Dimension> dimensions = choose_dimensions(graph, reviews, label);
  if (dimensions.size() != 2) return {};
  return HeatMap(dimensions[0], dimensions[1], reviews).draw();
}

}  // namespace forestl::report
