#include "runtime/script/json.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "compiler/ir/print.hpp"
#include "compiler/sema/show.hpp"
#include "grammar/unicode.hpp"

namespace forestl::script {
namespace {

using Json = nlohmann::ordered_json;
using sema::Value;

Json number(const Value& value) {
  const double amount = sema::amount(value);
  if (!std::isfinite(amount)) return ir::print_number(amount);
  const bool is_int = value.type() == sema::kInt && std::abs(amount) <= 0x1p53;
  return is_int ? Json(value.integer()) : Json(amount);
}

Json encode(const Value& value, const sema::Terms& terms) {
  if (value.is_nothing()) return nullptr;
  if (const auto* truth = value.get<bool>()) return *truth;
  if (accepts(sema::kTime, value.type())) return number(value);
  if (const auto* list = value.get<sema::List>()) {
    Json items = Json::array();
    for (const Value& item : list->items()) items.push_back(encode(item, terms));
    return items;
  }
  const std::vector<std::string> names = value.field_names();
  if (names.empty() && value.type() != sema::kRecord) return sema::show(value, terms);
  Json fields = Json::object();
  for (const std::string& name : names) fields[name] = encode(value.field(name).value(), terms);
  return fields;
}

}  // namespace

std::string to_json(const Value& value, const sema::Terms& terms) {
  const Json json = encode(value, terms);
  const auto dump = [&](bool ascii) {
    return json.dump(-1, ' ', ascii, Json::error_handler_t::replace);
  };
  // JSON itself lets the control characters above ASCII through.
  const std::string text = dump(false);
  return escape_controls(text) == text ? text : dump(true);
}

}  // namespace forestl::script
