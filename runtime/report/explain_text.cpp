#include <fmt/format.h>

#include <cmath>
#include <unordered_set>

#include "compiler/ir/print.hpp"
#include "runtime/report/explain.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

using ir::Op;
using Finding = Explanation::Finding;

constexpr std::size_t kMostLines = 100;
constexpr std::size_t kFormulaWidth = 100;
constexpr std::int64_t kMostValues = 6;

/// A formula that shares its parts may be far too long to write out even in order to cut it.
std::string abridged(const ir::Graph& graph, ir::NodeId root) {
  std::vector<ir::NodeId> parts{root};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > kFormulaWidth * 10) return fmt::format("a long `{}`", ir::spelling(graph[root].op));
    for (const ir::NodeId operand : graph[parts[i]].operands()) parts.push_back(operand);
  }
  return clip(ir::print(graph, root), kFormulaWidth);
}

class TreeWriter {
 public:
  TreeWriter(const ir::Graph& graph, const data::Dataset& dataset, const Explanation& explanation)
      : graph_(graph), dataset_(dataset), explanation_(explanation) {}

  std::vector<std::string> lines(bool utf8) {
    struct Branch {
      std::size_t finding;
      std::string lead;    ///< Before its own line.
      std::string indent;  ///< Before the lines of its reasons.
    };
    std::vector<std::string> result;
    std::vector<Branch> pending{{0}};
    while (!pending.empty() && result.size() < kMostLines) {
      const Branch branch = std::move(pending.back());
      pending.pop_back();
      std::vector<std::size_t> reasons = shown_reasons(branch.finding);
      result.push_back(branch.lead + line(branch.finding, reasons));
      for (auto reason = reasons.rbegin(); reason != reasons.rend(); ++reason) {
        const bool last = reason == reasons.rbegin();
        const char* fork = utf8 ? (last ? "└─ " : "├─ ") : (last ? "`- " : "|- ");
        const char* stem = last ? "   " : (utf8 ? "│  " : "|  ");
        pending.push_back({*reason, branch.indent + fork, branch.indent + stem});
      }
    }
    if (!pending.empty()) result.emplace_back("(the rest of the tree is left out)");
    return result;
  }

 private:
  const Finding& at(std::size_t finding) const { return explanation_.findings[finding]; }
  Op op(std::size_t finding) const { return graph_[at(finding).node].op; }

  /// Formulas and signals: the arithmetic between them has no lines.
  std::vector<std::size_t> shown_reasons(std::size_t finding) const {
    std::vector<std::size_t> result;
    std::unordered_set<std::size_t> seen;
    for (std::vector<std::size_t> pending{finding}; !pending.empty();) {
      const std::size_t next = pending.back();
      pending.pop_back();
      if (!seen.insert(next).second) continue;
      if (next != finding && (ir::is_formula(op(next)) || op(next) == Op::Signal)) {
        result.push_back(next);
      } else {
        pending.insert(pending.end(), at(next).reasons.rbegin(), at(next).reasons.rend());
      }
    }
    return result;
  }

  /// "x = 1, 2.5, 3".
  std::string samples(const Finding& finding) const {
    const data::Column& column = *dataset_.find(graph_[finding.node].name);
    const double* trace = column.samples.data() + dataset_.starts[explanation_.trace];
    std::string text = ir::print_name(column.signal.name);
    std::int64_t shown = 0;
    for (const auto [first, last] : finding.steps.runs()) {
      for (std::int64_t step = first; step <= last; ++step) {
        text += shown == 0 ? " = " : ", ";
        if (++shown > kMostValues) return text + "...";
        const std::string value = std::isnan(trace[step]) ? "nan" : column.signal.show(trace[step]);
        text += column.signal.type == ir::SignalType::Text ? ir::print_text(value) : value;
      }
    }
    return text;
  }

  /// Clears `reasons` if the line stands for them too.
  std::string line(std::size_t index, std::vector<std::size_t>& reasons) {
    const Finding& finding = at(index);
    if (op(index) == Op::Signal) return samples(finding) + " at " + finding.steps.describe();
    std::string text = fmt::format("{} is {} at {}", abridged(graph_, finding.node),
                                   finding.verdict, finding.steps.describe());
    if (index == 0 && dataset_.traces() > 1)
      text += fmt::format(" of trace {}", explanation_.trace);
    if (finding.empty_window == finding.steps) return text + ": its window is empty";
    if (!finding.empty_window.empty()) {
      text += fmt::format(" (its window is empty at {})", finding.empty_window.describe());
    }
    if (reasons.size() == 1 && op(reasons[0]) == Op::Signal &&
        at(reasons[0]).steps == finding.steps) {
      text += ": " + samples(at(reasons[0]));
      reasons.clear();
    } else if (!written_.insert(index).second && !reasons.empty()) {
      text += ", as above";
      reasons.clear();
    }
    return text;
  }

  const ir::Graph& graph_;
  const data::Dataset& dataset_;
  const Explanation& explanation_;
  std::unordered_set<std::size_t> written_;
};

std::string citations(const Explanation& explanation) {
  std::int64_t count = 0;
  std::string list;
  for (const auto& [signal, steps] : explanation.samples) {
    list += fmt::format("{} {} at {}", count == 0 ? ":" : ";", ir::print_name(signal),
                        steps.describe());
    count += steps.count();
  }
  return clip(fmt::format("decided by {}{}", counted(count, "sample"), list), kFormulaWidth * 10);
}

}  // namespace

std::string describe(const ir::Graph& graph, const data::Dataset& dataset,
                     const Explanation& explanation, bool utf8) {
  std::string text;
  for (const std::string& line : TreeWriter(graph, dataset, explanation).lines(utf8)) {
    text += printable(line, utf8) + '\n';
  }
  if (explanation.vacuous) {
    text += fmt::format("it is {} only because a window is empty\n", explanation.verdict);
  }
  return text + printable(citations(explanation), utf8);
}

}  // namespace forestl::report
