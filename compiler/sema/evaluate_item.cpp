#include <fmt/format.h>

#include <map>

#include "compiler/ir/array.hpp"
#include "compiler/sema/evaluator.hpp"
#include "compiler/sema/system.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

Assignment assignment_to(const Name& array, std::int64_t index, Value value) {
  return {ir::element_name(array.text, index), array.span, std::move(value), true};
}

/// A list gives its elements to those of `name`; any other value goes to `name` itself.
void spread(const Name& name, const Value& value, const Span& span, std::vector<Assignment>& out) {
  const auto* list = value.get<List>();
  if (list == nullptr) return out.push_back({name.text, name.span, value});
  if (list->items().empty()) throw Error("this list is empty", "", span);
  for (std::size_t i = 0; i < list->items().size(); ++i) {
    out.push_back(assignment_to(name, list->index_at(i), list->items()[i]));
  }
}

/// What an array of `size` elements gets from a line without a subscript.
std::vector<Value> values_for(const Item& item, const Name& name, std::size_t size,
                              const Value& value) {
  const auto* list = value.get<List>();
  if (list != nullptr && list->items().size() == size) return list->items();
  if (list != nullptr) {
    const bool is_joined = list->items().size() % size == 0 && !list->items().empty();
    throw Error(
        fmt::format("`{}` has the size {}, but this list has the size {}", name.text, size,
                    list->items().size()),
        is_joined ? "`+` joins lists; to add elements, write `[a[i] + b[i] for i in ...]`" : "",
        item.value->span);
  }
  if (value.get<Unknown>() != nullptr) throw Undecided();
  if (item.kind != Kind::Next && item.kind != Kind::Der) return std::vector(size, value);
  throw Error(
      fmt::format("`{}` is an array, but this is one value", name.text),
      fmt::format("write `{} {}[i in 0..{}] = ...`", syntax::name(item.kind), name.text, size - 1),
      item.value->span);
}

List list_from(const std::map<std::int64_t, Value>& elements) {
  std::vector<Value> items;
  std::vector<std::int64_t> indices;
  for (const auto& [index, value] : elements) {
    indices.push_back(index);
    items.push_back(value);
  }
  return {std::move(items), std::move(indices)};
}

}  // namespace

Argument Evaluator::evaluate_item(const Item& item, const Frame& frame) {
  const std::string name(item.names.empty() ? syntax::name(item.kind) : item.names.front().text);
  Argument result = evaluate_as(name, *item.value, frame);
  const bool is_let = item.kind == Kind::Let || item.kind == Kind::Output;
  if (item.kind != Kind::State)
    result.value = converted(result, is_let ? or_varying(item.type) : item.type);
  return result;
}

Value Evaluator::make_array(const Item& item, const Frame& frame) {
  const Name& name = item.names.front();
  const Argument given = evaluate_as("size", *item.value, frame);
  const std::int64_t size = converted(given, kInt).integer();
  if (size < 1) {
    throw Error(fmt::format("the size of `{}` must be at least 1, but it is {}", name.text, size),
                "", given.span);
  }
  if (size > limits::kArraySignals) throw too_many_elements(given.span);
  blaming(given.span, [&] { budget_.spend(static_cast<std::size_t>(size)); });
  std::vector<Value> signals;
  for (std::int64_t i = 0; i < size; ++i) {
    signals.emplace_back(terms_.signal(ir::element_name(name.text, i), name.span));
  }
  return List(std::move(signals));
}

/// Puts a `let` or an `output` into the frame. Gives the signals of an `output`.
std::vector<Assignment> Evaluator::bind_let(const Item& item, Frame& frame) {
  const Name& name = item.names.front();
  const bool is_output = item.kind == Kind::Output;
  std::vector<Assignment> outputs;
  if (item.slot == frame.size()) frame.emplace_back(List(std::vector<Value>()));
  if (!item.subscript) {
    frame[item.slot] = evaluate_item(item, frame).value;
    if (is_output) spread(name, frame[item.slot], item.value->span, outputs);
    return outputs;
  }
  std::map<std::int64_t, Value> elements;
  const List earlier = frame[item.slot].as<List>();
  for (const Value& value : earlier.items())
    elements.emplace(earlier.index_at(elements.size()), value);
  const auto store = [&] {
    budget_.spend(elements.size());
    frame[item.slot] = list_from(elements);
  };
  blaming(name.span, [&] {
    for_each_index(*item.subscript, frame, [&](std::int64_t index) {
      const Value value = evaluate_item(item, frame).value;
      if (!elements.emplace(index, value).second) {
        throw Error(fmt::format("`{}` is given twice", ir::element_name(name.text, index)));
      }
      if (is_output) outputs.push_back(assignment_to(name, index, value));
      if (item.reads_itself) store();
    });
    store();
  });
  return outputs;
}

/// What any other line of a system or policy gives to each signal that it names.
std::vector<Assignment> Evaluator::assignments(const Item& item, Frame& frame) {
  std::vector<Assignment> result;
  if (item.subscript) {
    for_each_index(*item.subscript, frame, [&](std::int64_t index) {
      result.push_back(assignment_to(item.names.front(), index, evaluate_item(item, frame).value));
    });
    return result;
  }
  const Value value = item.value ? evaluate_item(item, frame).value : Value();
  if (item.names.empty()) return {{std::string(syntax::name(item.kind)), item.value->span, value}};
  for (const Name& name : item.names) {
    if (name.array) {
      const std::size_t size = frame[*name.array].as<List>().items().size();
      std::int64_t index = 0;
      for (Value& own : values_for(item, name, size, value)) {
        result.push_back(assignment_to(name, index++, std::move(own)));
      }
    } else if (item.kind == Kind::Setting) {
      spread(name, value, item.value->span, result);
    } else {
      result.push_back({name.text, name.span, value});
    }
  }
  return result;
}

void Evaluator::for_each_index(const Expr& subscript, Frame& frame,
                               const std::function<void(std::int64_t)>& body) {
  if (subscript.kind != Expr::Kind::Each) {
    return body(as_index(evaluate(subscript, frame), subscript.span));
  }
  run_clauses({&subscript, 1}, frame,
              [&] { body(as_index(frame[subscript.slot], subscript.span)); });
}

}  // namespace forestl::sema
