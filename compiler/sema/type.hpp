#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace forestl::sema {

struct ObjectType;

struct Type {
  enum class Kind : std::uint8_t {
    Any,  ///< Not known until the value is: an untyped parameter, or the result of a fault.
    Nothing,
    Bool,
    Int,
    Real,
    Text,
    Duration,
    Time,  ///< A number of steps or a duration.
    Formula,
    Signal,  ///< A number or text that changes from step to step.
    List,
    Domain,
    Record,
    Object,
    Either,  ///< Only for the parameters of built-ins.
  };

  Kind kind = Kind::Any;
  const ObjectType* object = nullptr;
  std::vector<Type> parts;  ///< The element of a list or domain; the choices of an `Either`.

  bool operator==(const Type&) const = default;
};

inline const Type kAny{Type::Kind::Any};
inline const Type kNothing{Type::Kind::Nothing};
inline const Type kBool{Type::Kind::Bool};
inline const Type kInt{Type::Kind::Int};
inline const Type kReal{Type::Kind::Real};
inline const Type kText{Type::Kind::Text};
inline const Type kDuration{Type::Kind::Duration};
inline const Type kTime{Type::Kind::Time};
inline const Type kFormula{Type::Kind::Formula};
inline const Type kSignal{Type::Kind::Signal};
inline const Type kRecord{Type::Kind::Record};

Type list_of(Type element);
Type domain_of(Type element);
Type either(Type first, Type second);
/// Of a list or domain; `Any` for a type that has no parts.
Type element_of(const Type& collection);

/// What a function's parameter takes: since the call is inlined, a signal will do for a constant.
Type or_varying(const Type& type);

bool is_number(const Type& type);
/// Whether it is a formula or a signal.
bool varies(const Type& type);

/// Whether a value of type `given` may do where `wanted` is asked for. A real may do for an int,
/// as `1e6` and `inf` do; `convert` has the last word.
bool accepts(const Type& wanted, const Type& given);

/// The type that covers both.
Type join(const Type& left, const Type& right);

/// As a declaration writes it: "int", "list of text".
std::string name(const Type& type);
/// For a sentence: "an int", "text", "a dataset or a system".
std::string describe(const Type& type);

}  // namespace forestl::sema
