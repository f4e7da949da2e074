#pragma once

#include <concepts>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/sema/type.hpp"

namespace forestl::sema {

class Value;
struct Schema;

/// A C++ struct that scripts can hold. object.hpp says how to describe one.
template <class T>
concept Native = requires {
  { T::type() } -> std::same_as<const ObjectType&>;
};

/// Names a set of places in the source; see mentions.hpp.
enum class MentionId : std::uint32_t { None };

/// A whole number or `inf`. It is a double so that scripts and monitors calculate alike.
struct Int {
  double value;
};

struct Duration {
  double seconds;
};

/// A formula or a signal.
struct Term {
  ir::NodeId node{};
  bool is_formula = true;
  MentionId mentions = MentionId::None;
};

/// Immutable, so copies share the elements.
class List {
 public:
  /// Throws `Error` past the limits on nesting and on elements.
  explicit List(std::vector<Value> items);
  /// The elements have these ascending indices, as those of `let flow[i in 1..n]` do.
  List(std::vector<Value> items, std::vector<std::int64_t> indices);

  /// Whether the indices are 0, 1, 2, ...
  bool counts_from_zero() const { return indices_ == nullptr; }
  std::int64_t index_at(std::size_t position) const;
  std::vector<std::int64_t> indices() const;
  /// The element with that index, or null.
  const Value* find(std::int64_t index) const;

  const std::vector<Value>& items() const { return *items_; }
  const Type& element() const { return element_; }
  /// The elements of this list and of the lists in it.
  std::int64_t weight() const { return weight_; }

 private:
  std::shared_ptr<const std::vector<Value>> items_;
  std::shared_ptr<const std::vector<std::int64_t>> indices_;
  Type element_;
  std::int64_t weight_ = 0;
  std::int64_t depth_ = 1;
};

/// A set, or a range, whose `parts` are its two ends and perhaps a step. See domain.hpp.
struct Domain {
  List parts;
  bool is_range = false;
};

/// Fields whose names only the value knows.
struct Record {
  std::vector<std::string> names;
  List values;
};

struct Object {
  const ObjectType* type;
  std::shared_ptr<const void> native;
};

/// Stands in, during a rehearsal, for a value that only running the script would give.
struct Unknown {
  Type type;
  std::shared_ptr<const Schema> schema;  ///< Of a dataset whose system is known.
  MentionId mentions = MentionId::None;
};

/// Thrown by whatever needs the content of an `Unknown`; its own result is then unknown too.
struct Undecided : std::exception {};

/// Anything that an expression can give. Cheap to copy.
class Value {
 public:
  Value() = default;
  Value(bool value) : content_(value) {}
  template <std::integral T>
  Value(T value) : content_(Int{static_cast<double>(value)}) {}
  Value(double value) : content_(value) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(ir::NodeId formula) : content_(Term{formula}) {}
  Value(Int value) : content_(value) {}
  Value(Duration value) : content_(value) {}
  Value(Term value) : content_(value) {}
  Value(List value) : content_(std::move(value)) {}
  Value(Domain value) : content_(std::move(value)) {}
  Value(Record value) : content_(std::move(value)) {}
  Value(Unknown value) : content_(std::move(value)) {}
  template <class T>
  Value(const std::vector<T>& items) : Value(List({items.begin(), items.end()})) {}
  template <class T>
  Value(const std::optional<T>& value) : Value(value ? Value(*value) : Value()) {}
  template <Native T>
  Value(std::shared_ptr<const T> native) : content_(Object{&T::type(), std::move(native)}) {}
  template <Native T>
  Value(T native) : Value(std::make_shared<const T>(std::move(native))) {}

  /// Those of a term or an unknown; of any other value, the names that it was worked out from.
  MentionId mentions() const;
  void set_mentions(MentionId mentions);

  bool is_nothing() const { return content_.index() == 0; }
  Type type() const;

  /// Null unless it is a `T`, which is one of the alternatives below or a native struct.
  template <class T>
  const T* get() const {
    if constexpr (Native<T>) {
      const Object* object = get<Object>();
      const bool matches = object != nullptr && object->type == &T::type();
      return matches ? static_cast<const T*>(object->native.get()) : nullptr;
    } else {
      return std::get_if<T>(&content_);
    }
  }

  /// For a value whose type has been checked.
  template <class T>
  const T& as() const {
    const T* content = get<T>();
    if (content == nullptr) refuse();
    return *content;
  }
  template <Native T>
  std::shared_ptr<const T> share() const {
    return {as<Object>().native, &as<T>()};
  }
  /// Of an int or a real.
  double number() const;
  /// Of an int; `ir::kUnbounded` for `inf`.
  std::int64_t integer() const;

  /// Of a record or an object; none for other values.
  std::vector<std::string> field_names() const;
  std::optional<Value> field(std::string_view name) const;

 private:
  [[noreturn]] void refuse() const;

  std::variant<std::monostate, bool, Int, double, Duration, std::string, Term, List, Domain, Record,
               Object, Unknown>
      content_;
  MentionId names_ = MentionId::None;
};

/// A number, or the seconds of a duration.
double amount(const Value& value);

/// An int if `whole` and the number is finite, else a real.
Value make_number(double number, bool whole);

/// `value` as a `wanted`. Empty if it is none, as 2.5 is no int.
std::optional<Value> convert(const Value& value, const Type& wanted);

}  // namespace forestl::sema
