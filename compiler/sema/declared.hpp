#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/search.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/sema/arguments.hpp"
#include "compiler/sema/object.hpp"

/// The values of declarations. Each `meet` gives the IR for use on one system or dataset, and
/// throws `Error` for signals that it lacks and durations that do not fit its period.
namespace forestl::sema {

struct Definition;

struct Distribution {
  ir::Distribution::Kind kind = ir::Distribution::Kind::Exactly;
  std::vector<Term> arguments;
  std::vector<Term> weights;
  Span span;

  /// A distribution as it is, and any other value as one that always gives it.
  static Distribution of(Terms& terms, const Value& value);
  static const ObjectType& type();
};

/// What one line of a system or policy gives one signal, and where that is written.
struct Draw {
  Distribution distribution;
  Span span;
};

/// All in one pass, as the elements of an array may share most of their equations.
std::vector<ir::Distribution> meet_draws(Terms& terms, std::span<const Draw> draws,
                                         const Schema& on);

struct System {
  ir::System model;
  const Definition* definition = nullptr;
  std::vector<Argument> arguments;  ///< Those that were given; a call may replace some.

  static const ObjectType& type();
};

struct Policy {
  struct Rule {
    std::string control;
    Span name_span;
    Draw choice;
    bool ends_list = false;  ///< It is the last of a list that is meant for a whole array.
  };

  std::string name;
  std::vector<Rule> rules;

  ir::Policy meet(Terms& terms, const Schema& on) const;
  static const ObjectType& type();
};

struct Template {
  const Definition* definition = nullptr;
  std::vector<Argument> domains;  ///< One for each parameter; nothing where it has none.
  MentionId mentions = MentionId::None;
  std::function<Value(std::vector<Value>)> apply;

  ir::Template meet(Terms& terms, const Schema& on) const;
  static const ObjectType& type();
};

struct Search {
  /// It is that of `signal` where the data has that, and else of `feature`.
  struct SignalDomain {
    std::optional<Term> signal;
    std::optional<Argument> feature;
    Argument values;
  };

  std::string name;
  std::vector<Argument> settings;
  std::vector<SignalDomain> domains;

  ir::SearchSettings meet(Terms& terms, const Schema& on) const;
  static const ObjectType& type();
};

}  // namespace forestl::sema
