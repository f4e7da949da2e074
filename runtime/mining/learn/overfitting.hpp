#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/mining/score.hpp"

namespace forestl::mining::learn {

/// What `true` scores on the steps of `score`: the mark that an explanation has to beat.
Score always_true(const Score& score);

bool beats_always_true(const Score& score);

/// Whether causes tell more than `true` does: they beat it, or are far more precise. Where most
/// steps are unwanted, exact causes of only some of them score less.
bool is_informative(const Score& score);

/// Whether causes that hold at `verdicts` go with the label by more than they do when they are
/// moved to other steps of `target`. Moving keeps their runs, and so the doubt that few runs leave.
bool is_significant(const Target& target, const data::Truth& verdicts, double beta);

/// A warning, unless causes that scored `training` hold up with `later` on the steps that `where`
/// names, such as "the held-back steps".
std::optional<std::string> overfitting_warning(const Score& training, const Score& later,
                                               std::string_view where);

}  // namespace forestl::mining::learn
