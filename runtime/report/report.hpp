#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/mining/mine.hpp"

namespace forestl::report {

/// A named value, ready to show.
struct Fact {
  std::string name;
  std::string value;
};

/// What a report is about. It has a section for whatever is there.
struct Report {
  struct Run {
    std::string title;
    const data::Dataset* dataset = nullptr;
    bool scored = false;  ///< Whether to judge the causes as predictors of the label on it.
  };

  struct Round {
    std::int64_t violations = 0;
    std::int64_t steps = 1;
  };

  std::string title;
  std::string remark;  ///< A sentence under the title.
  std::vector<std::string> warnings;
  std::vector<Fact> headlines;  ///< By default, the scores or the size of the first run.
  std::optional<ir::NodeId> label;
  std::vector<ir::NodeId> causes;
  double beta = 1;
  mining::Scoring scoring;
  std::vector<Run> runs;  ///< All are scored or counted; the first two are drawn.
  std::vector<Round> rounds;
  std::vector<Fact> settings;  ///< What it takes to get the same result again.
};

/// The report on causes that were mined from `dataset`, which must outlive it. Add a scored run
/// for data that the search did not see.
Report report_on(const ir::Graph& graph, const data::Dataset& dataset, ir::NodeId label,
                 const mining::Causes& causes, const ir::SearchSettings& settings);

/// The settings as a `search` declaration would write them.
std::vector<Fact> facts_of(const ir::Graph& graph, const ir::SearchSettings& settings,
                           std::span<const std::string> shadowed = {});
/// The same as the lines of a `search` declaration.
std::string search_items(const ir::Graph& graph, const ir::SearchSettings& settings,
                         std::span<const std::string> shadowed);

/// One page that loads nothing, in the reader's light or dark scheme.
std::string render_html(Context& context, const Report& report);

/// One figure: the causes, a sample trace of each run, the rounds and the heat map.
std::string render_svg(Context& context, const Report& report);

/// Throws `Error` unless `path` ends in `.html`, `.htm` or `.svg`. Call it before long work.
void check_report_path(const std::string& path);

void write_report(Context& context, const Report& report, const std::string& path);

}  // namespace forestl::report
