#pragma once

#include <span>
#include <string>
#include <string_view>

/// Any bytes are safe in these comments: what could end one, splice a line, form a trigraph or
/// turn the direction of the text is escaped. Each result ends with a newline.
namespace forestl::c {

inline constexpr std::size_t kPageWidth = 100;

/// Wrapped to the page, and on one line if it fits.
std::string comment(std::string_view text, std::string_view indent = {});

/// Paragraphs that start with a space are set off as quotations.
std::string banner(std::span<const std::string> paragraphs);

}  // namespace forestl::c
