#pragma once

#include <string>

#include "compiler/sema/terms.hpp"
#include "compiler/sema/value.hpp"

namespace forestl::script {

/// One line. An object is its fields, a formula its text, a duration its seconds; infinities and
/// NaN are the strings "inf", "-inf" and "nan".
std::string to_json(const sema::Value& value, const sema::Terms& terms);

}  // namespace forestl::script
