#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "compiler/sema/schema.hpp"
#include "compiler/sema/value.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {

struct Terms;

/// How scripts see a native struct. Its fields are also its JSON form.
struct ObjectType {
  struct Field {
    std::string name;
    Type type;
    std::function<Value(const Value&)> read;
  };

  std::string name;
  std::vector<Field> fields;
  /// What `print` shows; without it, the fields.
  std::function<std::string(const Value&, const Terms&)> text;
  /// For what may stand wherever a formula does.
  std::function<ir::NodeId(const Value&)> formula;
  /// For what formulas are evaluated on.
  std::function<Schema(const Value&)> schema;

  const Field* find(std::string_view field) const;
};

/// Throws `Error` if no value of type `owner` has that field.
Type field_type(const Type& owner, const std::string& name);
Error no_such_field(const Type& owner, const std::vector<std::string>& fields,
                    const std::string& name);

/// The type that scripts see for a C++ type that `Value` converts from.
template <class T>
Type type_of() {
  if constexpr (Native<T>) {
    return {Type::Kind::Object, &T::type()};
  } else if constexpr (std::is_same_v<T, Value>) {
    return kAny;
  } else if constexpr (std::is_same_v<T, Record>) {
    return kRecord;
  } else if constexpr (requires { typename T::element_type; }) {
    return type_of<std::remove_const_t<typename T::element_type>>();
  } else if constexpr (requires(T optional) { optional.has_value(); }) {
    return type_of<typename T::value_type>();
  } else if constexpr (requires(T list) { list.emplace_back(list.front()); }) {
    return list_of(type_of<typename T::value_type>());
  } else {
    return Value(T{}).type();
  }
}

/// Builds the `ObjectType` that `T::type()` returns:
///
///     static const ObjectType type = Describe<Tank>("tank").field("level", &Tank::level);
///
/// Each part is a pointer to a member, or a function of a `const T&`.
template <class T>
class Describe {
 public:
  explicit Describe(std::string name) { type_.name = std::move(name); }
  operator ObjectType() const { return type_; }

  template <class Read>
  Describe& field(std::string name, Read read) {
    using Result = std::remove_cvref_t<std::invoke_result_t<Read, const T&>>;
    type_.fields.push_back({std::move(name), type_of<Result>(), on_native(read)});
    return *this;
  }
  /// `show` also takes the `Terms`, which can print a formula. Its text ends without a newline.
  template <class Show>
  Describe& text(Show show) {
    type_.text = on_native(show);
    return *this;
  }
  template <class Read>
  Describe& formula(Read read) {
    type_.formula = on_native(read);
    return field("formula", read);
  }
  template <class Read>
  Describe& schema(Read read) {
    type_.schema = on_native(read);
    return *this;
  }

 private:
  template <class Function>
  static auto on_native(Function function) {
    return [function](const Value& value, const auto&... more) {
      return std::invoke(function, value.as<T>(), more...);
    };
  }

  ObjectType type_;
};

}  // namespace forestl::sema
