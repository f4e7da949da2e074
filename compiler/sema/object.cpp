#include "compiler/sema/object.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/wording.hpp"

namespace forestl::sema {

const ObjectType::Field* ObjectType::find(std::string_view field) const {
  const auto found = std::ranges::find(fields, field, &Field::name);
  return found == fields.end() ? nullptr : &*found;
}

Type field_type(const Type& owner, const std::string& name) {
  if (owner == kAny || owner == kRecord) return kAny;
  if (owner.object == nullptr) throw no_such_field(owner, {}, name);
  if (const ObjectType::Field* field = owner.object->find(name)) return field->type;
  throw no_such_field(owner, names_of(owner.object->fields), name);
}

Error no_such_field(const Type& owner, const std::vector<std::string>& fields,
                    const std::string& name) {
  return Error(fmt::format("`{}` is not a field of {}", name, describe(owner)),
               suggest(name, fields, "its fields are"));
}

}  // namespace forestl::sema
