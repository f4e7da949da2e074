#pragma once

#include <string_view>

#include "runtime/context.hpp"
#include "runtime/data/read/options.hpp"
#include "runtime/script/objects.hpp"

/// Trying mined causes on data that the search did not see.
namespace forestl::script {

/// `reading` spells the option that would mend it.
void note_other_period(Context& context, const data::Dataset& mined, const data::Dataset& test,
                       const data::ReadOptions& reading);

/// Scores as the search did. If the causes do much worse on `test`, which messages call `name`,
/// `mined` gets a warning.
mining::Scorecard score_on_test(Context& context, const data::Dataset& test, ir::NodeId label,
                                std::string_view name, Mined& mined);

}  // namespace forestl::script
