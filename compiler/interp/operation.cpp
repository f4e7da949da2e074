#include "compiler/interp/operation.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "grammar/assert.hpp"

namespace forestl::interp {
namespace {

using lower::kLanes;
using lower::Opcode;
using lower::Type;
using Words = std::array<Slot, kLanes>;
using Reals = std::array<double, kLanes>;
using Signed = std::int64_t;

template <class T>
T read(const Slot* slot) {
  T value;
  std::memcpy(&value, slot, sizeof value);
  return value;
}

template <class T>
void write(Slot* slot, const T& value) {
  std::memcpy(slot, &value, sizeof value);
}

void write(Slot* slot, bool value) {
  *slot = value ? 1 : 0;
}

/// The handler that applies the stateless `Function` to operands of the types `A` and `B`.
template <class A, class B = void, class Function>
Handler on(Function) {
  return [](const Operation* op, Slot* frame) {
    if constexpr (std::is_void_v<B>) {
      write(frame + op->out, Function{}(read<A>(frame + op->a)));
    } else {
      write(frame + op->out, Function{}(read<A>(frame + op->a), read<B>(frame + op->b)));
    }
    return op + 1;
  };
}

/// The same for an Int, or for each lane of Words. A shift's count is one Int for all lanes.
template <class Function>
Handler on_bits(Type type, Function function, bool counts = false) {
  if (type != Type::Words) return on<Slot, Slot>(function);
  if (counts) {
    return on<Words, Slot>([](Words a, Slot b) {
      for (Slot& lane : a) lane = Function{}(lane, b);
      return a;
    });
  }
  return on<Words, Words>([](Words a, const Words& b) {
    for (int i = 0; i < kLanes; ++i) a[i] = Function{}(a[i], b[i]);
    return a;
  });
}

template <class Function>
Handler comparison(Type type, Function function) {
  if (type == Type::Real) return on<double, double>(function);
  if (type != Type::Reals) return on<Signed, Signed>(function);
  return on<Reals, Reals>([](const Reals& a, const Reals& b) {
    Slot bits = 0;
    for (int i = 0; i < kLanes; ++i) bits |= Slot{Function{}(a[i], b[i])} << i;
    return bits;
  });
}

template <class T>
const Operation* choose(const Operation* op, Slot* frame) {
  write(frame + op->out, read<T>(frame + (frame[op->a] != 0 ? op->b : op->c)));
  return op + 1;
}

Handler real_handler(Opcode opcode) {
  using D = double;
  switch (opcode) {
    case Opcode::Add: return on<D, D>([](D a, D b) { return a + b; });
    case Opcode::Subtract: return on<D, D>([](D a, D b) { return a - b; });
    case Opcode::Multiply: return on<D, D>([](D a, D b) { return a * b; });
    case Opcode::Divide: return on<D, D>([](D a, D b) { return a / b; });
    case Opcode::Modulo: return on<D, D>([](D a, D b) { return std::fmod(a, b); });
    case Opcode::Min: return on<D, D>([](D a, D b) { return a < b ? a : b; });
    case Opcode::Max: return on<D, D>([](D a, D b) { return a > b ? a : b; });
    case Opcode::Negate: return on<D>([](D a) { return -a; });
    case Opcode::ToInt: return on<D>([](D a) { return static_cast<Signed>(a); });
    case Opcode::Abs: return on<D>([](D a) { return std::fabs(a); });
    default: FORESTL_UNREACHABLE();
  }
}

Handler integer_handler(Opcode opcode, Type type) {
  using S = Slot;
  switch (opcode) {
    case Opcode::Offset:
    case Opcode::Add: return on_bits(type, [](S a, S b) { return a + b; });
    case Opcode::Subtract: return on_bits(type, [](S a, S b) { return a - b; });
    case Opcode::Multiply: return on_bits(type, [](S a, S b) { return a * b; });
    case Opcode::Divide: return on_bits(type, [](S a, S b) { return a / b; });
    case Opcode::Modulo: return on_bits(type, [](S a, S b) { return a % b; });
    case Opcode::Min: return on_bits(type, [](Signed a, Signed b) -> S { return std::min(a, b); });
    case Opcode::Max: return on_bits(type, [](Signed a, Signed b) -> S { return std::max(a, b); });
    case Opcode::And: return on_bits(type, [](S a, S b) { return a & b; });
    case Opcode::Or: return on_bits(type, [](S a, S b) { return a | b; });
    case Opcode::Xor: return on_bits(type, [](S a, S b) { return a ^ b; });
    case Opcode::ShiftLeft: return on_bits(type, [](S a, S b) { return a << (b % 64); }, true);
    case Opcode::ShiftRight: return on_bits(type, [](S a, S b) { return a >> (b % 64); }, true);
    case Opcode::Negate: return on_bits(type, [](S a, S) { return 0 - a; }, true);
    case Opcode::PopCount: return on_bits(type, [](S a, S) -> S { return std::popcount(a); }, true);
    case Opcode::Not:
      if (type == Type::Bool) return on<S>([](S a) { return a == 0; });
      return on_bits(type, [](S a, S) { return ~a; }, true);
    case Opcode::LeadingZeros: return on<S>([](S a) -> S { return std::countl_zero(a); });
    case Opcode::ToInt: return copy_handler(Type::Int);
    case Opcode::ToReal: return on<Signed>([](Signed a) { return static_cast<double>(a); });
    case Opcode::SumLanes:
      return on<Words>([](const Words& a) {
        S sum = 0;
        for (const S lane : a) sum += lane;
        return sum;
      });
    case Opcode::AnyLane: return on<Words>([](const Words& a) { return a != Words{}; });
    case Opcode::SlideLanes:
      return on<Words, Words>([](const Words& a, const Words& b) {
        Words slid{a.back()};
        std::copy(b.begin(), b.end() - 1, slid.begin() + 1);
        return slid;
      });
    default: FORESTL_UNREACHABLE();
  }
}

template <class Element>
void* address(const Operation* op, const Slot* frame) {
  const Slot stride = std::min(sizeof(Element), sizeof(Slot));
  return std::bit_cast<void*>(frame[op->a] + frame[op->b] * stride + static_cast<Slot>(op->extra));
}

/// Elements narrower than a slot are widened with their sign.
template <class Element, class Wide = Element>
const Operation* load(const Operation* op, Slot* frame) {
  Element element;
  std::memcpy(&element, address<Element>(op, frame), sizeof element);
  write(frame + op->out, static_cast<Wide>(element));
  return op + 1;
}

template <class Element, class Wide = Element>
const Operation* store(const Operation* op, Slot* frame) {
  const auto element = static_cast<Element>(read<Wide>(frame + op->c));
  std::memcpy(address<Element>(op, frame), &element, sizeof element);
  return op + 1;
}

bool is_wide(Type type) {
  return lower::size_of(type) > sizeof(Slot);
}

}  // namespace

Handler arithmetic_handler(Opcode opcode, Type type) {
  switch (opcode) {
    case Opcode::Less: return comparison(type, [](auto a, auto b) { return a < b; });
    case Opcode::LessEqual: return comparison(type, [](auto a, auto b) { return a <= b; });
    case Opcode::Equal: return comparison(type, [](auto a, auto b) { return a == b; });
    case Opcode::NotEqual: return comparison(type, [](auto a, auto b) { return a < b || a > b; });
    case Opcode::Select: return is_wide(type) ? choose<Words> : choose<Slot>;
    case Opcode::Splat:
      return on<Slot>([](Slot a) {
        Words lanes;
        lanes.fill(a);
        return lanes;
      });
    default: return type == Type::Real ? real_handler(opcode) : integer_handler(opcode, type);
  }
}

Handler load_handler(Type element) {
  if (element == Type::Bool || element == Type::Byte) return load<std::uint8_t, Slot>;
  if (element == Type::Int32) return load<std::int32_t, Signed>;
  return is_wide(element) ? load<Words> : load<Slot>;
}

Handler store_handler(Type element) {
  if (element == Type::Bool || element == Type::Byte) return store<std::uint8_t, Slot>;
  if (element == Type::Int32) return store<std::int32_t, Signed>;
  return is_wide(element) ? store<Words> : store<Slot>;
}

Handler copy_handler(Type type) {
  const auto same = [](auto a) { return a; };
  return is_wide(type) ? on<Words>(same) : on<Slot>(same);
}

}  // namespace forestl::interp
