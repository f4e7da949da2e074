#pragma once

#include <optional>
#include <string>

#include "runtime/mining/mine.hpp"

namespace forestl::script {

/// A row for each set of steps that `causes` were scored on, beside the score of `true` there, and
/// the same rows by events. An empty line sets each table off on either side.
std::string score_table(const mining::Causes& causes,
                        const std::optional<mining::Scorecard>& test = {});

}  // namespace forestl::script
