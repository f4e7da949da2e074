#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace forestl::fmu {

/// In the terms of FMI 3. FMI 2 has `Float64`, `Int32`, `Boolean` and `String` under other names.
enum class Type : std::uint8_t {
  Float32,
  Float64,
  Int8,
  UInt8,
  Int16,
  UInt16,
  Int32,
  UInt32,
  Int64,
  UInt64,
  Boolean,
  String,
  Other,  ///< A clock or binary data, which no signal can hold.
};

inline constexpr auto kTypes = static_cast<std::size_t>(Type::Other);

/// "Float64", as in `fmi3GetFloat64`.
std::string name_of(Type type);

struct Variable {
  std::string name;
  std::uint32_t reference = 0;
  Type type = Type::Other;
  std::string causality;
  bool is_tunable = false;
  bool has_start = false;  ///< One that an importer may replace.
  bool is_array = false;
  std::size_t size = 1;  ///< The elements of all dimensions, row by row.

  bool is_input() const { return causality == "input"; }
};

/// What co-simulation needs of modelDescription.xml.
struct Description {
  int version = 0;         ///< 2 or 3.
  std::string identifier;  ///< A C identifier, which names the binary.
  std::string token;       ///< The `guid` of FMI 2, and the `instantiationToken` of FMI 3.
  bool has_one_instance = false;
  bool saves_state = false;  ///< It can get, set and serialize it.
  double start_time = 0;
  double internal_step = 0;  ///< In seconds, if it is fixed.
  std::optional<double> tolerance;
  std::map<std::string, Variable> variables;  ///< By name, and by alias.
};

/// Of the FMU at `path`. It unpacks and loads nothing. Throws `Error`.
Description read_description(const std::string& path);

}  // namespace forestl::fmu
