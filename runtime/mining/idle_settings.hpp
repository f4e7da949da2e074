#pragma once

#include <span>

#include "runtime/mining/mine.hpp"
#include "runtime/mining/problem.hpp"

/// Notes on settings that a search does not honour as a user might expect.
namespace forestl::mining {

/// Of each `domain` for one of `signals` that gives no atoms.
void note_idle_domains(Context& context, const ir::SearchSettings& settings,
                       std::span<const ir::Signal> signals);

/// Before a search.
void note_idle_settings(const Problem& problem);

/// After it: of causes that read what `times` or `ignore` seem to rule out.
void note_unexpected_reads(const Problem& problem, const Causes& mined);

}  // namespace forestl::mining
