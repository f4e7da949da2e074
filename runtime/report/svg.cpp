#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/print.hpp"
#include "grammar/unicode.hpp"
#include "runtime/report/figures.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr double kMargin = 28;
constexpr double kIndent = 84;
constexpr std::size_t kLineLetters = 112;
constexpr std::size_t kMostLines = 4;

/// SVG does not wrap text.
void add_paragraph(Drawing& sheet, std::string_view style, double x, const std::string& text) {
  std::string rest = printable(text);
  for (std::size_t line = 1; !rest.empty(); ++line) {
    const bool last = line == kMostLines || display_width(rest) <= kLineLetters;
    const std::size_t cut = last ? std::string::npos : rest.rfind(' ', kLineLetters);
    sheet.height += 19;
    sheet.text(style, x, sheet.height, clip(rest.substr(0, cut), kLineLetters));
    rest.erase(0, cut == std::string::npos ? cut : cut + 1);
  }
}

void add_section(Drawing& sheet, const std::string& heading, const Drawing& drawing) {
  if (drawing.empty()) return;
  sheet.text("heading", 0, sheet.height + 34, clip(heading, 100));
  sheet.height += 46;
  sheet.append(drawing);
}

void add_formula(Drawing& sheet, const ir::Graph& graph, std::string_view style,
                 const std::string& name, ir::NodeId formula) {
  sheet.height += 8;
  sheet.text(style, 0, sheet.height + 19, name);
  add_paragraph(sheet, "prose", kIndent, sentence(graph, formula));
  add_paragraph(sheet, "mono muted", kIndent, ir::print(graph, formula));
}

void add_key(Drawing& sheet, const ir::Graph& graph, const Report& report) {
  if (report.label) add_formula(sheet, graph, "heading label", "label", *report.label);
  const std::size_t shown = std::min(report.causes.size(), kMostDrawnCauses);
  for (std::size_t i = 0; i < shown; ++i) {
    add_formula(sheet, graph, "heading cause", fmt::format("cause {}", i + 1), report.causes[i]);
  }
  if (shown < report.causes.size()) {
    add_paragraph(sheet, "muted", kIndent,
                  fmt::format("and {} more", report.causes.size() - shown));
  }
}

}  // namespace

std::string render_svg(Context& context, const Report& report) {
  const std::vector<Review> reviews = review_runs(context, report);
  Drawing sheet;
  sheet.text("title", 0, 18, clip(without_backticks(report.title), 72));
  sheet.height = 24;
  std::string summary;
  for (const auto& [name, value] : headlines_of(report, reviews)) {
    summary += fmt::format("{}{} {}", summary.empty() ? "" : "  ·  ", name, value);
  }
  add_paragraph(sheet, "prose muted", 0, summary);
  sheet.height += 6;
  add_key(sheet, context.graph, report);

  for (std::size_t i = 0; i < std::min(reviews.size(), kMostDrawnRuns); ++i) {
    const std::vector<Review::Excerpt> excerpts = reviews[i].excerpts();
    if (excerpts.empty()) continue;
    add_section(sheet, reviews[i].run.title + " · " + excerpts[0].caption,
                draw_trace(reviews[i], excerpts[0].rows));
  }
  add_section(sheet, "Violations by round", draw_rounds(report.rounds));
  add_section(sheet, "Visits", draw_visits(context.graph, reviews, report.label));

  std::string settings;
  for (const auto& [name, value] : report.settings) {
    settings += escape(clip(name + " = " + value, kLongestText)) + '\n';
  }
  return fmt::format(
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img">
<title>{2}</title>
<desc>
{3}</desc>
<style>{4}</style>
<rect class="paper" width="100%" height="100%" rx="10"/>
<g transform="translate({5} {5})">
{6}</g>
</svg>
)svg",
      coordinate(Drawing::kWidth + 2 * kMargin), coordinate(sheet.height + 2 * kMargin),
      escape(without_backticks(report.title)), settings, figure_styles(), kMargin,
      sheet.elements());
}

}  // namespace forestl::report
