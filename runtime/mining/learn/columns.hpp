#pragma once

#include <string>
#include <vector>

#include "runtime/mining/mine.hpp"
#include "runtime/mining/problem.hpp"

/// Columns of a log that explain its label well, and say nothing.
namespace forestl::mining::learn {

/// Takes the columns that just count the rows, whatever their names, out of the vocabulary. A
/// threshold on one only tells when the events happened.
void leave_out_counters(Problem& problem);

/// Points out the flags and codes that all but equal the label: with a warning if a cause reads
/// one, and otherwise with a note.
void point_out_second_labels(Problem& problem, Causes& mined);

}  // namespace forestl::mining::learn
