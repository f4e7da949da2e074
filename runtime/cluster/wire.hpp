#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "grammar/assert.hpp"

/// Values as bytes between ranks. All ranks run one build, so plain data travels as it lies in
/// memory. Any other type has one `transfer(wire, value)`, which serves both directions.
namespace forestl::cluster {

template <class T>
concept Sequence = requires(T sequence) { sequence.resize(sequence.size()); };

template <class Derived>
class Wire {
 public:
  template <class... T>
  void operator()(T&... values) {
    (pass(values), ...);
  }

 private:
  template <class T>
  void pass(T& value) {
    auto& wire = static_cast<Derived&>(*this);
    if constexpr (std::is_trivially_copyable_v<T>) {
      wire.bytes(&value, sizeof value);
    } else if constexpr (Sequence<T>) {
      std::size_t size = value.size();
      pass(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        if (size > 0) wire.bytes(value.data(), size * sizeof value[0]);
      } else {
        for (auto& element : value) pass(element);
      }
    } else {
      transfer(wire, value);
    }
  }
};

class Packer : public Wire<Packer> {
 public:
  void bytes(const void* data, std::size_t size) {
    packed.append(static_cast<const char*>(data), size);
  }

  std::string packed;
};

class Unpacker : public Wire<Unpacker> {
 public:
  explicit Unpacker(std::string_view packed) : rest_(packed) {}

  void bytes(void* data, std::size_t size) {
    FORESTL_ASSERT(size <= rest_.size());  // Or the ranks run different builds.
    std::memcpy(data, rest_.data(), size);
    rest_.remove_prefix(size);
  }

 private:
  std::string_view rest_;
};

template <class T>
std::string pack(T value) {
  Packer packer;
  packer(value);
  return std::move(packer.packed);
}

template <class T>
T unpack(std::string_view packed) {
  T value{};
  Unpacker{packed}(value);
  return value;
}

}  // namespace forestl::cluster
