#pragma once

#include <string_view>
#include <vector>

#include "compiler/sema/arguments.hpp"
#include "compiler/sema/signature.hpp"

/// The settings of a search as a script gives them: in declarations, and in calls that override
/// those.
namespace forestl::sema {

/// Every setting but `domain`.
const std::vector<Parameter>& search_settings();
bool is_setting(std::string_view name);

/// `parameters`, then the settings, for a built-in that calls `Arguments::settings`.
std::vector<Parameter> with_settings(std::vector<Parameter> parameters);
bool takes_settings(const Signature& signature);

/// Throws `Error` for a value that the setting cannot have on any data.
void check_setting(const Argument& setting, Terms& terms);

}  // namespace forestl::sema
