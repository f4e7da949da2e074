#include "runtime/mining/logs/ladder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "runtime/mining/thresholds.hpp"

namespace forestl::mining::logs {
namespace {

using ir::Op;

constexpr std::size_t kRungs = Ladder::kLevels - 1;
constexpr std::size_t kRungsAmongPositives = 20;
constexpr std::size_t kMostCategories = 64;

/// A quantile for each x in 0..1, closer together in the tails, where rare events have their
/// causes.
double towards_tails(double x) {
  return x * x * (3 - 2 * x);
}

/// Thresholds at quantiles of all points, and of the positive ones, which may crowd in one spot.
std::vector<double> choose_thresholds(const std::vector<double>& values, const Sample& sample) {
  std::vector<double> all;
  std::vector<double> positives;
  for (std::size_t i = 0; i < sample.points.size(); ++i) {
    const double value = values[sample.points[i]];
    if (!std::isfinite(value)) continue;
    all.push_back(value);
    if (sample.weights[i].positive > 0) positives.push_back(value);
  }
  std::ranges::sort(all);
  std::ranges::sort(positives);
  std::vector<std::size_t> gaps;  // Each is the position of the value above it.
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (are_apart(all[i - 1], all[i])) gaps.push_back(i);
  }

  if (gaps.size() > kRungs) {
    std::vector<std::size_t> chosen;
    const auto choose = [&](const std::vector<double>& among, std::size_t count) {
      for (std::size_t i = 0; i < count && !among.empty(); ++i) {
        const double share =
            towards_tails((static_cast<double>(i) + 0.5) / static_cast<double>(count));
        const double value =
            among[static_cast<std::size_t>(share * static_cast<double>(among.size()))];
        auto gap =
            std::ranges::upper_bound(gaps, value, {}, [&](std::size_t at) { return all[at]; });
        if (gap == gaps.end() || (share < 0.5 && gap != gaps.begin())) --gap;
        chosen.push_back(*gap);
      }
    };
    choose(all, kRungs - kRungsAmongPositives);
    choose(positives, kRungsAmongPositives);
    std::ranges::sort(chosen);
    gaps.assign(chosen.begin(), std::unique(chosen.begin(), chosen.end()));
  }
  std::vector<double> thresholds;
  for (const std::size_t gap : gaps) thresholds.push_back(roundest_between(all[gap - 1], all[gap]));
  return thresholds;
}

class LadderMaker {
 public:
  LadderMaker(const data::Column& column, const Problem& problem, const Sample& sample)
      : column_(column), sample_(sample) {
    if (const auto* domain = find_domain(problem.settings, column.signal.name)) {
      for (const ir::NodeId id : domain->constants)
        given_.push_back(problem.context.graph[id].number);
    }
  }

  std::vector<Ladder> run(std::span<const std::int64_t> rates) {
    measure({&column_});
    if (is_categorical(column_.signal)) {
      add_categories();
      return std::move(ladders_);
    }
    if (given_.empty()) {
      add_thresholds();
    } else {
      add_given_thresholds();
    }
    for (const std::int64_t lag : rates) {
      measure({&column_, lag});
      add_thresholds();
    }
    return std::move(ladders_);
  }

 private:
  void measure(Quantity quantity) {
    quantity_ = quantity;
    values_.resize(sample_.rows.size());
    std::ranges::transform(sample_.rows, values_.begin(),
                           [&](Sample::Row row) { return quantity.at(row); });
    has_nan_ = std::ranges::any_of(values_, [](double value) { return std::isnan(value); });
  }

  /// The most frequent values only: a column of names or messages has a new one in each row.
  void add_categories() {
    std::map<double, std::int64_t> counts;
    for (const double value : values_) {
      if (!std::isnan(value)) ++counts[value];
    }
    std::vector<double> members = given_;
    if (members.empty()) {
      for (const auto& [value, count] : counts) members.push_back(value);
      std::ranges::stable_sort(members, std::greater(),
                               [&](double value) { return counts[value]; });
      while (members.size() > kMostCategories) members.pop_back();
    }
    for (const double member : members) add(Op::Equal, {member}, counts.size() > 2 && !has_nan_);
  }

  void add_given_thresholds() {
    std::ranges::sort(given_);
    for (std::size_t first = 0; first < given_.size(); first += kRungs) {
      const auto part = std::span(given_).subspan(first, std::min(kRungs, given_.size() - first));
      add(Op::Greater, {part.begin(), part.end()}, false);
      add(Op::Less, {part.rbegin(), part.rend()}, false);
    }
  }

  void add_thresholds() {
    const std::vector<double> thresholds = choose_thresholds(values_, sample_);
    if (thresholds.empty()) return;
    add(Op::Greater, thresholds, !has_nan_);
    if (has_nan_) add(Op::Less, {thresholds.rbegin(), thresholds.rend()}, false);
    if (thresholds.front() < 0 && thresholds.back() > 0) {
      measure({&column_, quantity_.lag, true});
      add_thresholds();
    }
  }

  void add(Op op, std::vector<double> constants, bool reversible) {
    Ladder ladder{quantity_, op, std::move(constants), reversible};
    ladder.levels.resize(values_.size());
    if (op == Op::Equal) {
      std::ranges::transform(
          values_, ladder.levels.begin(),
          [member = ladder.constants[0]](double value) { return value == member; });
    } else {
      climb(ladder, op == Op::Greater ? 1 : -1);
    }
    if (std::ranges::adjacent_find(ladder.levels, std::not_equal_to()) != ladder.levels.end()) {
      ladders_.push_back(std::move(ladder));
    }
  }

  /// A binary search of fixed depth, which has no branch to mispredict.
  void climb(Ladder& ladder, double sign) const {
    std::array<double, Ladder::kLevels> rungs{};
    rungs.fill(ir::kInfinity);
    std::ranges::transform(ladder.constants, rungs.begin(),
                           [&](double each) { return sign * each; });
    std::ranges::transform(values_, ladder.levels.begin(), [&](double value) {
      std::size_t level = 0;
      for (std::size_t stride = Ladder::kLevels / 2; stride > 0; stride /= 2) {
        level += stride * static_cast<std::size_t>(sign * value > rungs[level + stride - 1]);
      }
      return static_cast<Ladder::Level>(level);
    });
  }

  const data::Column& column_;
  const Sample& sample_;
  std::vector<double> given_;
  Quantity quantity_;
  std::vector<double> values_;
  bool has_nan_ = false;
  std::vector<Ladder> ladders_;
};

}  // namespace

double Quantity::at(Sample::Row row) const {
  double value = column->samples[row.row];
  if (lag > 0) {
    value -=
        column->samples[row.row - std::min(static_cast<std::size_t>(lag), std::size_t{row.age})];
  }
  return magnitude ? std::abs(value) : value;
}

ir::NodeId Quantity::node(ir::Graph& graph) const {
  ir::NodeId value = graph.signal(column->signal.name);
  if (lag > 0) value = graph.binary(Op::Subtract, value, graph.delay(value, lag));
  return magnitude ? graph.unary(Op::Abs, value) : value;
}

ir::NodeId Ladder::atom(ir::Graph& graph, Level rung, bool reversed) const {
  const ir::Signal& signal = quantity.column->signal;
  const ir::NodeId value = quantity.node(graph);
  if (op == Op::Equal) {
    return graph.binary(reversed ? Op::NotEqual : op, value,
                        signal.constant(graph, constants[rung]));
  }
  const Op shown = reversed ? Op::Less : op;
  return graph.binary(shown, value, graph.number(plain_threshold(signal, shown, constants[rung])));
}

std::vector<Ladder> make_ladders(const data::Column& column, const Problem& problem,
                                 std::span<const std::int64_t> rates, const Sample& sample) {
  return LadderMaker(column, problem, sample).run(rates);
}

const ir::SearchSettings::Domain* find_domain(const ir::SearchSettings& settings,
                                              std::string_view signal) {
  const auto found =
      std::ranges::find(settings.domains, signal, &ir::SearchSettings::Domain::signal);
  return found == settings.domains.end() ? nullptr : &*found;
}

bool are_apart(double low, double high) {
  constexpr double kRoundingError = 1e-9;
  return high - low > kRoundingError * std::min(std::abs(low), std::abs(high));
}

double plain_threshold(const ir::Signal& signal, Op op, double threshold) {
  if (signal.type != ir::SignalType::Int) return threshold;
  return (op == Op::Greater ? std::floor(threshold) : std::ceil(threshold)) + 0.0;  // Never -0.
}

}  // namespace forestl::mining::logs
