#include "runtime/mining/learn/beam_finder.hpp"

#include <algorithm>

#include "runtime/mining/learn/beam.hpp"
#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

class BeamFinder : public Finder {
 public:
  BeamFinder(Problem& problem, SearchControl& control) : problem_(problem), control_(control) {}

  Found find(const Request& request) override {
    if (!index_) index_.emplace(problem_, control_, Scope(), data::Truth(problem_.dataset.rows()));
    const ir::SearchSettings& settings = problem_.settings;
    const Beam::Limits limits{
        .width = static_cast<std::size_t>(settings.beam),
        .operators = request.highest,
        .patience = std::min(request.highest, kTuning.plain_beam_patience) + 1,
        .alternatives = true};
    Beam beam(*index_, control_, limits, index_->sample().gather(request.covered), {settings.beta});
    Found found;
    for (const ScoredRule& each : beam.grow()) {
      if (each.objective <= beam.objective_of_nothing() || found.causes.size() == request.count)
        break;
      const ir::NodeId cause = index_->formula(each.rule);
      if (std::ranges::count(found.causes, cause) == 0) found.causes.push_back(cause);
    }
    found.deeper_may_help = request.highest < kTuning.plain_beam_operators;
    return found;
  }

 private:
  Problem& problem_;
  SearchControl& control_;
  std::optional<TermIndex>
      index_;  ///< Made at the first request: a label may leave nothing to find.
};

}  // namespace

std::unique_ptr<Finder> make_beam_finder(Problem& problem, SearchControl& control) {
  return std::make_unique<BeamFinder>(problem, control);
}

}  // namespace forestl::mining::learn
