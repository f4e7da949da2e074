#include <array>

#include "runtime/report/drawing.hpp"

namespace forestl::report {
namespace {

struct Colour {
  std::string_view name;
  std::string_view light;
  std::string_view dark;
};

constexpr auto kColours = std::to_array<Colour>({
    {"$page", "#f5f6f8", "#0d1117"},
    {"$paper", "#ffffff", "#161b22"},
    {"$track", "#f1f3f6", "#20262f"},
    {"$rule", "#dfe3e9", "#323a46"},
    {"$ink", "#1b2230", "#e6eaf0"},
    {"$muted", "#5d6778", "#9aa5b5"},
    {"$signal", "#2f66d0", "#6ea3f7"},
    {"$flag", "#8fa9d6", "#4a6698"},
    {"$label", "#d6334f", "#f56b80"},
    {"$cause", "#0b8577", "#35c2ae"},
    {"$missed", "#c97500", "#f0ad3c"},
    {"$alarm", "#8250df", "#b392f5"},
});

constexpr std::string_view kFigureLayout = R"(
text { font: 12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif }
.mono { font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
.small { font-size: 11px }
.prose { font-size: 13.5px }
.heading { font-size: 14px; font-weight: 600 }
.title { font-size: 20px; font-weight: 600 }
.end { text-anchor: end }
.middle { text-anchor: middle }
.curve { fill: none; stroke-width: 1.4; stroke-linejoin: round; stroke-linecap: round }
.threshold { stroke-width: 1.2; stroke-dasharray: 5 4 }
.shade { opacity: .14 }
.outline { fill: none; stroke-width: 2 }
)";

constexpr std::string_view kFigureColours = R"(
text { fill: $ink } .muted { fill: $muted } .paper { fill: $paper } .track { fill: $track }
.grid { stroke: $rule } .curve { stroke: $signal } .outline { stroke: $label }
.signal { fill: $signal } .flag { fill: $flag } .label { fill: $label } .cause { fill: $cause }
.missed { fill: $missed } .alarm { fill: $alarm } .threshold { stroke: $cause }
)";

constexpr std::string_view kPageLayout = R"(
:root { color-scheme: light dark }
* { box-sizing: border-box }
body { margin: 0; font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif }
main { max-width: 1018px; margin: 0 auto; padding: 40px 24px 56px }
h1 { margin: 2px 0 10px; font-size: 28px; line-height: 1.25 }
h2 { margin: 0 0 4px; font-size: 18px }
h1, p, dd, dt, figcaption, .wide { overflow-wrap: anywhere }
p { margin: 4px 0 }
code, dd { font: 13px/1.6 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
.brand { font-size: 12px; font-weight: 600; letter-spacing: .08em; text-transform: uppercase }
.note, figcaption { font-size: 13.5px }
section, .tiles div { border: 1px solid; border-radius: 10px }
section { margin-top: 16px; padding: 20px 24px; overflow-x: auto }
.tiles { display: flex; flex-wrap: wrap; gap: 12px; margin-top: 22px }
.tiles div { flex: 1 1 140px; padding: 12px 18px; font-size: 13.5px }
.tiles b { display: block; font-size: 26px; font-weight: 600; line-height: 1.3 }
table { width: 100%; margin-top: 10px; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 9px 0 9px 20px; text-align: right; vertical-align: baseline; white-space: nowrap }
th { font-size: 12.5px; font-weight: 600 }
td { border-top: 1px solid }
th:first-child, td:first-child { padding-left: 0; text-align: left }
.wide { width: 100%; min-width: 200px; text-align: left; white-space: normal }
.wide code { display: block }
.number { display: inline-block; min-width: 24px; padding: 0 6px; border-radius: 12px;
  font-size: 13px; font-weight: 600; line-height: 24px; text-align: center }
figure { margin: 18px 0 0; break-inside: avoid }
figcaption { margin-bottom: 6px; font-weight: 600 }
svg { display: block; width: 100%; min-width: 720px; height: auto }
dl { display: grid; grid-template-columns: fit-content(35%) 1fr; gap: 3px 28px; margin: 12px 0 0;
  align-items: baseline }
dt { font-size: 13.5px }
dd { margin: 0 }
)";

constexpr std::string_view kPageColours = R"(
body { background: $page; color: $ink }
section, .tiles div { background: $paper; border-color: $rule }
td { border-color: $rule }
.note, .tiles div, th, dt, .wide code { color: $muted }
.tiles b { color: $ink } .brand { color: $cause } .number { background: $cause; color: $paper }
)";

/// Colours are written out because tools that convert SVG do not know CSS variables.
std::string in_both_schemes(std::string_view rules) {
  const auto in_scheme = [&](std::string_view Colour::* scheme) {
    std::string css(rules);
    for (const Colour& colour : kColours) {
      for (auto at = css.find(colour.name); at != std::string::npos; at = css.find(colour.name)) {
        css.replace(at, colour.name.size(), colour.*scheme);
      }
    }
    return css;
  };
  return in_scheme(&Colour::light) + "@media (prefers-color-scheme: dark) {" +
         in_scheme(&Colour::dark) + "}\n";
}

}  // namespace

std::string figure_styles() {
  return std::string(kFigureLayout) + in_both_schemes(kFigureColours);
}

std::string page_styles() {
  return std::string(kPageLayout) + in_both_schemes(kPageColours) + figure_styles();
}

}  // namespace forestl::report
