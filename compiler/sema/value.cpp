#include "compiler/sema/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "compiler/sema/object.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

std::optional<Value> convert_each(const List& list, const Type& wanted) {
  std::vector<Value> items;
  for (const Value& item : list.items()) {
    std::optional<Value> converted = convert(item, wanted);
    if (!converted) return std::nullopt;
    items.push_back(std::move(*converted));
  }
  return List(std::move(items));
}

}  // namespace

List::List(std::vector<Value> items)
    : items_(std::make_shared<const std::vector<Value>>(std::move(items))) {
  for (const Value& item : *items_) {
    element_ = weight_ == 0 ? item.type() : join(element_, item.type());
    weight_ += 1;
    if (const List* inner = item.get<List>()) {
      weight_ += inner->weight_;
      depth_ = std::max(depth_, inner->depth_ + 1);
    }
  }
  if (depth_ > limits::kNesting) {
    throw Error(fmt::format("this list is nested past the limit of {} levels", limits::kNesting));
  }
  if (weight_ > limits::kListElements) {
    throw Error(fmt::format("this list is past the limit of {} elements", limits::kListElements));
  }
}

List::List(std::vector<Value> items, std::vector<std::int64_t> indices) : List(std::move(items)) {
  FORESTL_ASSERT(indices.size() == items_->size());
  if (indices.empty() || indices.back() + 1 == std::ssize(indices)) return;
  indices_ = std::make_shared<const std::vector<std::int64_t>>(std::move(indices));
}

std::int64_t List::index_at(std::size_t position) const {
  return indices_ ? (*indices_)[position] : static_cast<std::int64_t>(position);
}

std::vector<std::int64_t> List::indices() const {
  std::vector<std::int64_t> all;
  for (std::size_t i = 0; i < items_->size(); ++i) all.push_back(index_at(i));
  return all;
}

const Value* List::find(std::int64_t index) const {
  const std::int64_t position =
      indices_ ? std::ranges::lower_bound(*indices_, index) - indices_->begin() : index;
  if (position < 0 || position >= std::ssize(*items_)) return nullptr;
  const auto at = static_cast<std::size_t>(position);
  return index_at(at) == index ? &(*items_)[at] : nullptr;
}

Type Value::type() const {
  if (get<bool>() != nullptr) return kBool;
  if (get<Int>() != nullptr) return kInt;
  if (get<double>() != nullptr) return kReal;
  if (get<Duration>() != nullptr) return kDuration;
  if (get<std::string>() != nullptr) return kText;
  if (get<Record>() != nullptr) return kRecord;
  if (const auto* term = get<Term>()) return term->is_formula ? kFormula : kSignal;
  if (const auto* list = get<List>()) return list_of(list->element());
  if (const auto* domain = get<Domain>()) return domain_of(domain->parts.element());
  if (const auto* object = get<Object>()) return {Type::Kind::Object, object->type};
  if (const auto* unknown = get<Unknown>()) return unknown->type;
  return kNothing;
}

MentionId Value::mentions() const {
  if (const auto* term = get<Term>()) return term->mentions;
  const auto* unknown = get<Unknown>();
  return unknown != nullptr ? unknown->mentions : names_;
}

void Value::set_mentions(MentionId mentions) {
  if (auto* term = std::get_if<Term>(&content_)) {
    term->mentions = mentions;
  } else if (auto* unknown = std::get_if<Unknown>(&content_)) {
    unknown->mentions = mentions;
  } else {
    names_ = mentions;
  }
}

double Value::number() const {
  const Int* whole = get<Int>();
  return whole != nullptr ? whole->value : as<double>();
}

std::int64_t Value::integer() const {
  constexpr double kHuge = 0x1p62;
  const double value = number();
  if (value == std::numeric_limits<double>::infinity()) return ir::kUnbounded;
  return static_cast<std::int64_t>(std::clamp(value, -kHuge, kHuge));
}

std::vector<std::string> Value::field_names() const {
  if (const auto* record = get<Record>()) return record->names;
  const auto* object = get<Object>();
  return object != nullptr ? names_of(object->type->fields) : std::vector<std::string>();
}

std::optional<Value> Value::field(std::string_view name) const {
  if (const auto* record = get<Record>()) {
    const auto found = std::ranges::find(record->names, name);
    if (found == record->names.end()) return std::nullopt;
    return record->values.items()[static_cast<std::size_t>(found - record->names.begin())];
  }
  const auto* object = get<Object>();
  const ObjectType::Field* found = object != nullptr ? object->type->find(name) : nullptr;
  if (found == nullptr) return std::nullopt;
  return found->read(*this);
}

void Value::refuse() const {
  if (get<Unknown>() != nullptr) throw Undecided();
  throw std::logic_error("a value of type " + name(type()) + " got past the checks");
}

double amount(const Value& value) {
  const auto* duration = value.get<Duration>();
  return duration != nullptr ? duration->seconds : value.number();
}

Value make_number(double number, bool whole) {
  return whole && std::isfinite(number) ? Value(Int{number}) : Value(number);
}

std::optional<Value> convert(const Value& value, const Type& wanted) {
  const Type given = value.type();
  if (!accepts(wanted, given)) return std::nullopt;
  if (value.get<Unknown>() != nullptr) return value;
  const List* list = value.get<List>();
  switch (wanted.kind) {
    case Type::Kind::Real: return value.number();
    case Type::Kind::Time:
      if (given == kDuration) return value;
      [[fallthrough]];
    case Type::Kind::Int:
      if (value.number() != std::floor(value.number())) return std::nullopt;
      return Int{value.number()};
    case Type::Kind::Formula:
      return list != nullptr ? convert_each(*list, kFormula) : std::optional(value);
    case Type::Kind::List:
      if (wanted.parts.front() == kAny) return value;
      return convert_each(*list, wanted.parts.front());
    case Type::Kind::Domain: {
      const List& parts = list != nullptr ? *list : value.as<Domain>().parts;
      return convert_each(parts, wanted.parts.front()) ? std::optional(value) : std::nullopt;
    }
    case Type::Kind::Either: {
      std::optional<Value> first = convert(value, wanted.parts.front());
      return first ? first : convert(value, wanted.parts.back());
    }
    default: return value;
  }
}

}  // namespace forestl::sema
