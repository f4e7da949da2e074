#pragma once

#include "compiler/sema/terms.hpp"

/// A declaration wins over a signal of its name, which only shows once a formula meets its data.
namespace forestl::sema {

/// Warns of each name among `places` that hides a signal of `schema`. Throws `Error` if that leaves
/// a comparison with no signal.
void check_hidden_signals(const Terms& terms, MentionId places, const Schema& schema);

/// For a whole formula that names have left with no signal: throws `Error` if one of them hides a
/// signal of `schema`, and otherwise warns.
void check_reads_a_signal(const Terms& terms, const Term& formula, const Schema& schema);

/// For a formula that is written out, and so meets its signals only once its names are gone.
void warn_of_constant_comparison(const Terms& terms, MentionId places);

}  // namespace forestl::sema
