#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/search.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/sema/signature.hpp"
#include "compiler/sema/terms.hpp"
#include "compiler/sema/value.hpp"

namespace forestl::sema {

/// A value under the name of its parameter or setting, and where it was written.
struct Argument {
  std::string name;
  Value value;
  Span span;
};

/// The arguments of one call of a built-in, already of the declared types and with defaults filled
/// in. Each `Error` that a method throws points at the argument.
class Arguments {
 public:
  Arguments(Terms& terms, const Signature& signature, Span span, std::vector<Argument> list)
      : terms_(terms), signature_(signature), span_(std::move(span)), list_(std::move(list)) {}

  Terms& terms() const { return terms_; }
  const Signature& signature() const { return signature_; }
  /// Of the whole call.
  const Span& span() const { return span_; }
  const std::vector<Argument>& list() const { return list_; }

  /// False for a `kOptional` parameter that was left out.
  bool has(std::string_view name) const;
  const Argument& operator[](std::string_view name) const;
  const Value& value(std::string_view name) const { return (*this)[name].value; }
  /// Each argument of a parameter that takes many.
  std::vector<Argument> all(std::string_view name) const;

  bool flag(std::string_view name) const { return value(name).as<bool>(); }
  double number(std::string_view name, double low = -ir::kInfinity,
                double high = ir::kInfinity) const;
  /// Refuses `inf`, unless `high` is `ir::kUnbounded`.
  std::int64_t integer(std::string_view name, std::int64_t low = 0,
                       std::int64_t high = ir::kUnbounded - 1) const;
  const std::string& text(std::string_view name) const { return value(name).as<std::string>(); }
  /// The position of a text among `choices`.
  std::size_t choice(std::string_view name, const std::vector<std::string>& choices) const;
  /// A text, the name of a signal, or a list of those; none if it was left out.
  std::vector<std::string> texts(std::string_view name) const;
  template <Native T>
  const T& object(std::string_view name) const {
    return value(name).as<T>();
  }

  /// These give the argument as it is on a system or dataset: checked, with durations in steps.
  ir::NodeId formula(std::string_view name, const Schema& on) const;
  ir::NodeId formula(const Argument& argument, const Schema& on) const;
  /// A formula split at its top-level `or`.
  std::vector<ir::NodeId> causes(std::string_view name, const Schema& on) const;
  std::int64_t steps(std::string_view name, const Schema& on) const;
  /// The length of a trace: a count of at least `least` steps, or a duration that is one.
  std::int64_t length(std::string_view name, const Schema& on, std::int64_t least) const;
  ir::Template shape(std::string_view name, const Schema& on) const;
  /// Empty if it was left out.
  std::optional<ir::Policy> policy(std::string_view name, const Schema& on) const;
  /// The argument `search`, if any, with the settings that the call overrides.
  ir::SearchSettings settings(const Schema& on) const;

  /// A formula that meets no signals. Its durations need `period`.
  ir::NodeId formula(std::string_view name, std::optional<double> period = {}) const;

  [[noreturn]] void fail(std::string_view name, std::string message, std::string hint = {}) const;

  /// What can be checked without running the call, and what is known of its result.
  Unknown rehearse() const;

 private:
  std::shared_ptr<const Schema> known_schema() const;
  void rehearse(const Argument& argument, const Type& wanted, const Schema& on) const;

  Terms& terms_;
  const Signature& signature_;
  Span span_;
  std::vector<Argument> list_;
};

/// The checks behind the methods of the same names, for settings too.
double number_in(const Argument& argument, double low, double high);
std::int64_t integer_in(const Argument& argument, std::int64_t low, std::int64_t high);
std::int64_t steps_in(const Argument& argument, const Schema& on);
/// The elements of a list, or any other value by itself.
std::vector<Value> items_of(const Value& one_or_many);
std::vector<std::string> texts_in(const Argument& argument, const ir::Graph& graph);

}  // namespace forestl::sema
