#include "runtime/mining/logs/beam_finder.hpp"

#include <algorithm>

#include "runtime/mining/logs/beam.hpp"
#include "runtime/mining/logs/tuning.hpp"

namespace forestl::mining::logs {
namespace {

class BeamFinder : public Finder {
 public:
  BeamFinder(Problem& problem, Watch& watch) : problem_(problem), watch_(watch) {}

  Found find(const Request& request) override {
    if (!table_)
      table_.emplace(problem_, watch_, Tariff(), ir::kUnbounded,
                     data::Truth(problem_.dataset.rows()));
    const ir::SearchSettings& settings = problem_.settings;
    const Beam::Limits limits{
        .width = static_cast<std::size_t>(settings.beam),
        .operators = request.highest,
        .patience = std::min(request.highest, kTuning.plain_beam_patience) + 1,
        .alternatives = true};
    Beam beam(*table_, watch_, limits, table_->sample().gather(request.covered), settings.beta);
    Found found;
    for (const Rated& each : beam.grow()) {
      if (each.worth <= beam.worth_of_nothing() || found.causes.size() == request.count) break;
      const ir::NodeId cause = table_->formula(each.rule);
      if (std::ranges::count(found.causes, cause) == 0) found.causes.push_back(cause);
    }
    found.deeper_may_help = request.highest < kTuning.plain_beam_operators;
    return found;
  }

 private:
  Problem& problem_;
  Watch& watch_;
  std::optional<Table> table_;  ///< Made at the first request: a label may leave nothing to find.
};

}  // namespace

std::unique_ptr<Finder> make_beam_finder(Problem& problem, Watch& watch) {
  return std::make_unique<BeamFinder>(problem, watch);
}

}  // namespace forestl::mining::logs
