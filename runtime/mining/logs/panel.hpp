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

/// The level that `window` sees at each point, `lag` steps earlier.
std::vector<Ladder::Level> window_levels(const Ladder& ladder, const Sample& sample, Window window,
                                         std::uint32_t lag);

/// One ladder under several windows, laid out so that one pass over an opening scores all terms.
class Panel {
 public:
  /// `number` is what terms call the ladder. Without `reversible` it offers no reversed term.
  Panel(const Ladder& ladder, std::size_t number, bool reversible, std::vector<Window> windows,
        const Sample& sample, std::uint32_t lag, const Tariff& tariff);

  Offers scan(const Opening& opening, const Sample& sample, const Judge& judge) const;

 private:
  using Histogram = std::array<Tally, Ladder::kLevels>;

  void offer(std::size_t window, const Histogram& histogram, Tally settled, const Judge& judge,
             Offers& offers) const;

  std::size_t number_;
  std::size_t rungs_;
  bool reversible_;
  std::vector<Window> windows_;
  std::vector<Ladder::Level> levels_;  ///< For each point, one for each window.
  std::vector<double> prices_;         ///< For each window, one for each rung.
};

}  // namespace forestl::mining::logs
