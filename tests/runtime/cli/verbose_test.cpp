#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class Verbose : public InAFolder {
 protected:
  /// What `call` adds to standard error under --verbose, which must change nothing else.
  std::string trace_of(const std::string& call) const {
    const std::string script = "import dosing\nimport traffic\nprint(" + call + ")";
    const Finished traced = run_job(script, {"--verbose", "--quiet"});
    EXPECT_THAT(run_job(script), JustPrints(traced.out));
    return traced.err;
  }
};
FORESTL_INSTANTIATE(Verbose);

TEST_P(Verbose, ShowsTheAtomsLevelsAndCausesOfTheExactSearch) {
  EXPECT_THAT(
      trace_of(
          "mine(simulate(Traffic), congested, traffic_search, operators = 1, max_causes = inf)"),
      AllOf(HasSubstr("search: feature u0, with 2 constants"), HasSubstr("search: level 1"),
            ContainsRegex("kept historically.*: it gains 0"), HasSubstr("none of those gains")));
}

TEST_P(Verbose, SaysWhyTheLearnerKeepsOrDropsARule) {
  EXPECT_THAT(
      trace_of("mine(simulate(Traffic, traces = 8), congested, beam = 3, validation = "
               "0.25, times = 0..1)"),
      AllOf(HasSubstr("level 2: the best of"), ContainsRegex("kept .*: it beats its penalty"),
            ContainsRegex("dropped .*: it gains less than its penalty")));
}

TEST_P(Verbose, FollowsTheRoundsOfSynthesis) {
  EXPECT_THAT(
      trace_of("synthesize(Dosing, level > 90, traces = 20, max_traces = 100, attempts = 1)"),
      AllOf(HasSubstr("round 0: "), ContainsRegex("proposed .*: freedom"),
            ContainsRegex("kept .*: freedom"), HasSubstr("rejected the best variant"),
            ContainsRegex("rounded to .*, which is proved by k-induction")));
}

}  // namespace
}  // namespace forestl::testing
