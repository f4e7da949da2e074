#pragma once

#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Every sample is a double. Text is stored as this 52-bit hash, so that formulas, files and
/// streams agree on a code without sharing a dictionary.
double text_code(std::string_view text);

enum class SignalType : std::uint8_t { Real, Int, Bool, Text };

/// What a signal is for. Only states and controls give atoms to a search.
enum class Role : std::uint8_t { State, Control, Trace, Index, Time };

/// A state or control of a system, or a column of a dataset.
struct Signal {
  std::string name;
  SignalType type = SignalType::Real;
  Role role = Role::State;
  double low = -kInfinity;  ///< The declared range.
  double high = kInfinity;
  std::vector<double> members;     ///< The finite set of a control, set-typed state or text.
  std::vector<std::string> texts;  ///< For text: what each of `members` is the code of.

  /// `sample` as a user would write it, text without quotes.
  std::string show(double sample) const;
  /// The constant that equals `sample`.
  NodeId constant(Graph& graph, double sample) const;
};

const Signal* find_signal(std::span<const Signal> signals, std::string_view name);

/// Throws `Error` if `roots` read a name that is not among `signals`, or use text as a number or
/// a number as text. `owner` names what the signals belong to, as in "`Traffic`" or "log.csv".
void check_signals(const Graph& graph, std::span<const NodeId> roots,
                   std::span<const Signal> signals, std::string_view owner);

}  // namespace forestl::ir
