#include "runtime/cli/mine_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "compiler/ir/print.hpp"
#include "grammar/limits.hpp"
#include "runtime/cli/read_options.hpp"
#include "runtime/mining/learn/defaults.hpp"
#include "runtime/report/report.hpp"

namespace forestl::cli {
namespace {

using Settings = ir::SearchSettings;

double parse_number(const std::string& option, const std::string& text, double most) {
  double number = -1;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, number).ptr == end && number >= 0 && number <= most) {
    return number;
  }
  throw Error(fmt::format("{} cannot be `{}`", option, text),
              fmt::format("it takes a number from 0 to {}", ir::print_number(most)));
}

std::int64_t parse_steps(const std::string& option, const std::string& text, std::uint64_t least) {
  return static_cast<std::int64_t>(parse_count(option, text, least, limits::kBound));
}

std::string list_of_texts(const std::vector<std::string>& texts) {
  std::string items;
  for (const std::string& text : texts) items += (items.empty() ? "" : ", ") + ir::print_text(text);
  return "[" + items + "]";
}

}  // namespace

Options MineJob::options() {
  Options options{
      positional("FILE", "The logs to mine; each file is a trace", into(files),
                 Option::Takes::Many),
      {"--label", "FORMULA", "What holds at the unwanted steps", into(label), Option::Takes::One,
       true},
      {"--feature", "EXPR", "An expression to compare as a column is, such as 'x - y'",
       into(features), Option::Takes::OneEachTime},
      {"--test", "FILE", "Logs to score the causes on, which the search does not see",
       into(test_files), Option::Takes::Many},
      {"--report", "FILE", "Write a page (.html) or a figure (.svg)", into(report_path)},
      {"--save", "FILE", "Write the causes as a script (.stl) that can be imported",
       into(save_path)},
      flag("--script", "Search nothing, but print the script that this command stands for",
           wants_script)};
  add_overrides(options);

  const std::size_t own = options.size();
  add_read_options(options, reading);
  for (Option& option : std::span(options).subspan(own)) {
    option.set = [this, name = option.name, set = option.set](const std::string& text) {
      set(text);
      read_arguments_[name].push_back(text);
    };
  }
  return options;
}

void MineJob::add_overrides(Options& options) {
  const auto add = [&](const std::string& name, const char* placeholder, const char* help,
                       auto member, auto parse) {
    options.push_back(
        {name, placeholder, help, [this, name, member, parse](const std::string& text) {
           overrides_.emplace_back(
               [member, value = parse(name, text)](Settings& to) { to.*member = value; });
         }});
  };
  const auto up_to = [](double most) {
    return [most](auto& name, auto& text) { return parse_number(name, text, most); };
  };
  const auto from = [](std::uint64_t least) {
    return [least](auto& name, auto& text) { return parse_steps(name, text, least); };
  };
  const auto ignore = [this](const std::string& text) {
    overrides_.emplace_back([names = split_list(text)](Settings& to) {
      to.ignore.insert(to.ignore.end(), names.begin(), names.end());
    });
  };
  options.push_back(
      {"--ignore", "A,B", "Columns that no cause may read", ignore, Option::Takes::OneEachTime});
  options.push_back(
      {"--horizon", "STEPS", "How far back a window may reach",
       [this](const std::string& text) { horizon_ = parse_steps("--horizon", text, 0); }});
  add("--beta", "X", "How many times more recall counts than precision", &Settings::beta,
      up_to(ir::kLargestBeta));
  add("--max-causes", "N", "The most causes to give", &Settings::max_causes, from(1));
  add("--beam", "N", "Formulas of each size to build upon", &Settings::beam, from(1));
  add("--validation", "SHARE", "The share of the steps to hold back", &Settings::validation,
      up_to(0.9));
  add("--time-limit", "SECONDS", "Give the best so far after this long", &Settings::time_limit,
      up_to(ir::kInfinity));
}

Settings MineJob::settings(const data::Dataset& dataset) const {
  Settings search = mining::learn::default_settings(dataset, horizon_);
  for (const auto& apply : overrides_) apply(search);
  return search;
}

std::string MineJob::load_call(const std::vector<std::string>& paths) const {
  std::string arguments = paths.size() == 1 ? ir::print_text(paths.front()) : list_of_texts(paths);
  for (const data::ReadOption& option : data::read_options()) {
    const auto given = read_arguments_.find(option.flag());
    if (given == read_arguments_.end()) continue;
    std::string value = given->second.back();
    if (option.form == data::ReadOption::Form::List) {
      std::vector<std::string> items;
      for (const std::string& text : given->second) {
        std::ranges::move(split_list(text), std::back_inserter(items));
      }
      value = list_of_texts(items);
    } else if (option.form != data::ReadOption::Form::Line) {
      value = ir::print_text(value);
    }
    arguments += fmt::format(", {} = {}", option.name, value);
  }
  return fmt::format("load({})", arguments);
}

std::string MineJob::script(const ir::Graph& graph, ir::NodeId label_formula,
                            const Settings& search) const {
  // Formulas come first, so that few names of the script can be taken for their columns.
  const std::vector<std::string> names{"unwanted", "settings"};
  std::string text = fmt::format("label unwanted = {}\n\nsearch settings {{\n",
                                 ir::print(graph, label_formula, std::span(names).first(1)));
  for (const report::Fact& fact : report::facts_of(graph, search, names)) {
    if (fact.value != "inf") text += fmt::format("  {} = {}\n", fact.name, fact.value);
  }
  text += fmt::format(
      "}}\n\nlet data = {}\nlet causes = mine(data, unwanted, settings)\nprint(causes)\n",
      load_call(files));
  if (!test_files.empty()) {
    text += fmt::format("\nlet test = {}\nprint(score(test, unwanted, causes, beta = {}))\n",
                        load_call(test_files), ir::print_number(search.beta));
  }
  if (!save_path.empty()) text += fmt::format("save(causes, {})\n", ir::print_text(save_path));
  if (!report_path.empty()) {
    text += fmt::format("report(causes, {}{})\n", ir::print_text(report_path),
                        test_files.empty() ? "" : ", test = test");
  }
  return text;
}

}  // namespace forestl::cli
