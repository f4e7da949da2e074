#include "compiler/lower/program.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::lower {
namespace {

std::size_t round_up(std::size_t bytes, std::size_t alignment) {
  return (bytes + alignment - 1) / alignment * alignment;
}

std::size_t end_of(const Field& field) {
  return field.offset +
         size_of(field.type) * static_cast<std::size_t>(std::max<std::int64_t>(field.count, 1));
}

}  // namespace

std::size_t size_of(Type type) {
  switch (type) {
    case Type::Void: return 0;
    case Type::Bool:
    case Type::Byte: return 1;
    case Type::Int32: return 4;
    case Type::Words:
    case Type::Reals: return std::size_t{8} * kLanes;
    default: return 8;
  }
}

std::size_t Record::size() const {
  std::size_t alignment = 1;
  for (const Field& field : fields) alignment = std::max(alignment, size_of(field.type));
  return fields.empty() ? 0 : round_up(end_of(fields.back()), alignment);
}

std::size_t Program::instructions() const {
  std::size_t count = 0;
  for (const Function& function : functions) count += function.body.size();
  return count;
}

RecordId Program::add_record(std::string record_name) {
  records.push_back({.name = std::move(record_name)});
  return static_cast<RecordId>(records.size() - 1);
}

FieldId Program::add_field(RecordId record, Field field) {
  std::vector<Field>& fields = records[static_cast<std::size_t>(record)].fields;
  field.offset = fields.empty() ? 0 : round_up(end_of(fields.back()), size_of(field.type));
  if (end_of(field) > static_cast<std::size_t>(limits::kMonitorStateBytes)) {
    throw Error(fmt::format("this monitor's memory is past the limit of {} MiB",
                            limits::kMonitorStateBytes >> 20),
                "robustness, `delay` and moving statistics keep 8 bytes or more for each step "
                "of a window; shorten it");
  }
  fields.push_back(std::move(field));
  return {record, static_cast<std::uint32_t>(fields.size() - 1)};
}

const Field& Program::field_of(const Function& function, const Instruction& access) const {
  const Parameter& parameter = function.parameters[function[access.operands[0]].immediate];
  return (*this)[parameter.record].fields[access.immediate];
}

}  // namespace forestl::lower
