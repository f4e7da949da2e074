#pragma once

#include <cstdint>
#include <vector>

#include "compiler/sema/schema.hpp"
#include "compiler/sema/value.hpp"

/// Sets and ranges. A list may stand for a set. All of these throw `Error` for a domain that is
/// empty, of mixed kinds or past the limit.
namespace forestl::sema {

Domain make_set(std::vector<Value> elements);
/// `parts` are the two ends and perhaps a step.
Domain make_range(std::vector<Value> parts);

/// Each value once, in the order written.
std::vector<Value> members(const Value& domain);
/// Quick for a range, which it does not count out.
std::size_t member_count(const Value& domain);

/// A domain of times as steps, ascending.
std::vector<std::int64_t> members_in_steps(const Value& domain, const Schema& schema);

}  // namespace forestl::sema
