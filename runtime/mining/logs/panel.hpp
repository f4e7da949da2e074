#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "runtime/mining/logs/judge.hpp"
#include "runtime/mining/logs/rule.hpp"

namespace forestl::mining::logs {

/// The place of one term in a rule.
struct Opening {
  std::vector<std::uint32_t> points;  ///< Where the rule holds just if that term does.
  Tally settled;                      ///< Where it holds anyway.
  bool may_be_temporal = true;
};

/// A term for an opening. `worth` is net of the term's price.
struct Offer {
  Term term;
  double price = 0;
  Tally tally;
  double worth = -std::numeric_limits<double>::infinity();

  bool exists() const { return std::isfinite(worth); }
};

/// The best terms by each measure of the `Judge`: first without, then with a temporal operator.
struct Offers {
  std::array<Offer, 2> by_merit;
  std::array<Offer, 2> by_promise;
};

/// What terms cost. Steps that follow each other are not independent evidence, so a price falls
/// with the number of events, or of times that the term comes true if that is less: a signal that
/// merely drifts passes its threshold once, and must gain much to be believed.
struct Tariff {
  double unit = 0;
  std::int64_t events = 1;

  double price(const Feature& feature, Window window, std::int64_t onsets) const;
};

/// What all histograms of one search share.
struct Counting {
  Sample sample;
  engine::LevelKernels kernels;
  std::uint32_t lag = 0;  ///< How many steps before a point its terms are read.
  Tariff tariff;
};

/// One ladder under several windows, laid out so that one pass over an opening scores all terms.
class Panel {
 public:
  /// `number` is what terms call the ladder. Without `reversible` it offers no reversed term.
  Panel(const Ladder& ladder, std::size_t number, bool reversible, std::vector<Window> windows,
        const Counting& counting);

  Offers scan(const Opening& opening, const Judge& judge) const;

 private:
  using Histogram = std::array<Tally, Ladder::kLevels>;

  void offer(std::size_t window, const Histogram& histogram, Tally settled, const Judge& judge,
             Offers& offers) const;

  /// Those of the first point, for `window`. The next point's are `lower::kWindowsAtOnce` further
  /// on.
  std::size_t start_of(std::size_t window) const;

  const Counting* counting_;
  std::size_t number_;
  std::size_t rungs_;
  bool reversible_;
  std::vector<Window> windows_;
  std::vector<Ladder::Level> levels_;
  std::vector<double> prices_;  ///< For each window, one for each rung.
};

}  // namespace forestl::mining::logs
