#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

/// The small imperative language that everything is lowered to. It knows nothing of formulas, so
/// the interpreter, LLVM and C translate it without knowing what a temporal operator means.
namespace forestl::lower {

/// Elements in a value of type `Words` or `Reals`.
inline constexpr int kLanes = 8;

enum class Type : std::uint8_t {
  Void,
  Bool,   ///< One byte in memory.
  Byte,   ///< Unsigned, and only in memory: it loads as an `Int`.
  Int32,  ///< Likewise, but signed.
  Int,    ///< 64 bits that wrap; signed in comparisons, unsigned in division and shifts.
  Real,
  Pointer,
  Words,  ///< `kLanes` Ints, unaligned in memory.
  Reals,  ///< `kLanes` Reals; they can only be loaded, splat and compared.
};

std::size_t size_of(Type type);

// clang-format off
enum class Opcode : std::uint8_t {
  Constant,   // the bits of `immediate`
  Parameter,  // number `immediate`
  Variable,   // a mutable cell that starts as a
  Get,        // of the variable a
  Set,        // the variable a to b
  Scratch,    // a pointer to `immediate` uninitialised elements of type `element`

  Load, Store,            // at pointer a, element b (for vectors: lane b); Store writes c
  LoadField, StoreField,  // the same for field `immediate` of the record that parameter a points to
  Offset,                 // pointer a plus b bytes

  // On two operands of one type: numbers, or for the bitwise ones Bool, Int and Words.
  // Min and Max give b unless a is strictly beyond it. Modulo on reals is C's fmod.
  Add, Subtract, Multiply, Divide, Modulo, Min, Max, And, Or, Xor,
  Negate, Not,
  ShiftLeft, ShiftRight,  // Int or Words, by the Int b modulo 64
  PopCount,               // of each lane, for Words
  LeadingZeros,           // 64 for 0

  // False if an operand is NaN. On Reals: an Int with one bit for each lane.
  Less, LessEqual, Equal, NotEqual,
  Select,     // b if a, else c
  ToInt,      // of a Bool, or of a Real that fits, towards zero
  ToReal,     // of an Int
  Splat,      // an Int or Real in every lane
  SumLanes,   // of Words
  AnyLane,    // whether any bit of Words is set
  SlideLanes, // the last lane of a, then all but the last of b

  Abs,        // of a Real
  Call,       // on Reals, of the `ir::Function` that `immediate` is

  If, Else, EndIf,            // on a
  Loop, ExitUnless, EndLoop,  // ExitUnless leaves the innermost loop if a is false
  Return,                     // a, if the function has a result
  Comment,
};
// clang-format on

/// An instruction's position in its function, which also names its result.
enum class ValueId : std::uint32_t { None = 0xFFFFFFFF };

/// A value may be used until the `Else`, `EndIf` or `EndLoop` that closes its block. Constants and
/// parameters may be used anywhere after them.
struct Instruction {
  Opcode opcode;
  Type type = Type::Void;  ///< Of the result.
  std::array<ValueId, 3> operands{ValueId::None, ValueId::None, ValueId::None};
  std::uint64_t immediate = 0;
  Type element = Type::Void;  ///< What a memory instruction accesses.
  std::string text;           ///< A comment, or a name for the result in emitted code.

  bool operator==(const Instruction&) const = default;
};

struct Field {
  std::string name;
  Type type = Type::Int;
  std::int64_t count = 0;  ///< The length of an array; 0 for a scalar.
  std::size_t offset = 0;
  std::uint64_t initial = 0;  ///< The bits that `Builder::initialize` gives each element.
  std::int64_t most = 0;      ///< If not 0, the field stays between 0 and this.

  bool operator==(const Field&) const = default;
};

/// A struct, laid out as C would on a 64-bit machine.
struct Record {
  std::string name;
  std::vector<Field> fields;

  std::size_t size() const;
  bool operator==(const Record&) const = default;
};

enum class RecordId : std::uint32_t { None = 0xFFFFFFFF };

struct Parameter {
  std::string name;
  Type type = Type::Pointer;
  RecordId record = RecordId::None;  ///< What it points to. Nothing else may alias a record.
  bool read_only = false;

  bool operator==(const Parameter&) const = default;
};

struct Function {
  std::string name;
  Type result = Type::Void;
  std::vector<Parameter> parameters;
  std::vector<Instruction> body;
  /// The instructions that loops of a fixed length run after their first turn.
  double repeated = 0;

  /// About how many instructions a call runs, if each other loop takes one turn.
  double work() const { return static_cast<double>(body.size()) + repeated; }
  const Instruction& operator[](ValueId id) const { return body[static_cast<std::size_t>(id)]; }
  bool operator==(const Function&) const = default;
};

struct FieldId {
  RecordId record = RecordId::None;
  std::uint32_t index = 0;
};

/// Whether running a program as it is would take less time than optimising it, or more.
enum class Use : std::uint8_t { Unknown, Brief, Long };

struct Program {
  std::string name;  ///< What `--stats` calls it.
  std::vector<Record> records;
  std::vector<Function> functions;
  Use use = Use::Unknown;
  /// An engine may run each function for up to this power of two of lanes at once;
  /// `engine::Module::lanes` says how many. Each lane has its own records, interleaved: what would
  /// lie at byte b with size s lies at `b * lanes + lane * s`. Lanes share the other parameters,
  /// and a `Return` that any of them reaches ends them all. Pointers and results must be the same
  /// in all lanes, vectors cannot be used, and `ExitUnless` must stand directly in its loop.
  int most_lanes = 1;

  std::size_t instructions() const;

  RecordId add_record(std::string record_name);
  /// Throws `Error` if the record outgrows `limits::kMonitorStateBytes`.
  FieldId add_field(RecordId record, Field field);

  const Record& operator[](RecordId id) const { return records[static_cast<std::size_t>(id)]; }
  const Field& operator[](FieldId id) const { return (*this)[id.record].fields[id.index]; }
  /// The field that a `LoadField` or `StoreField` of `function` accesses.
  const Field& field_of(const Function& function, const Instruction& access) const;

  bool operator==(const Program&) const = default;
};

}  // namespace forestl::lower
