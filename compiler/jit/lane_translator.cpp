#include <llvm/IR/Constants.h>

#include <numeric>
#include <unordered_map>
#include <vector>

#include "compiler/jit/arithmetic.hpp"
#include "compiler/jit/lane_library.hpp"
#include "compiler/jit/translate.hpp"
#include "compiler/jit/translator.hpp"
#include "compiler/lower/divergence.hpp"
#include "grammar/assert.hpp"

namespace forestl::jit {
namespace {

using lower::Instruction;
using lower::Opcode;
using lower::Type;

/// Runs a scalar function on all lanes of vectors, as a GPU would. What is the same in each lane
/// stays scalar. Where lanes take different paths, each path runs under a mask of its lanes, and
/// is skipped if it has none.
class LaneTranslator final : public Translator {
 public:
  LaneTranslator(const lower::Program& program, const lower::Function& source,
                 const VectorUnit& unit, llvm::Module& module)
      : Translator(program, source, module),
        unit_(unit),
        lanes_(unit.lanes_for(program)),
        diverges_(lower::find_divergence(source)) {}

 private:
  /// An `If` or `Loop` that is open.
  struct Block {
    Value outer_mask;
    Value condition = nullptr;  ///< Of an `If` that diverges.
    Value running = nullptr;    ///< Of a `Loop` that does: a cell for the lanes still in it.
  };

  Value translate(const Instruction& instruction, const Operands& in) override {
    const bool diverges = diverges_[values_.size()];
    const auto [a, b, c] = in;
    switch (instruction.opcode) {
      case Opcode::Variable:
        return declared(Translator::translate(instruction, {diverges ? spread(a) : a}));
      case Opcode::Scratch:
        return declared(
            allocate(in_lanes(stored_type(instruction.element)), instruction.immediate));
      case Opcode::Offset:
        FORESTL_ASSERT(!is_private(instruction));
        return Translator::translate(instruction, in);
      case Opcode::If:
      case Opcode::Else:
      case Opcode::EndIf:
      case Opcode::Loop:
      case Opcode::ExitUnless:
      case Opcode::EndLoop: steer(instruction.opcode, a, diverges); return nullptr;
      default: break;
    }
    if (!diverges) return Translator::translate(instruction, in);
    switch (instruction.opcode) {
      case Opcode::Get: return ir_.CreateLoad(in_lanes(type_of(instruction.type)), a);
      case Opcode::Set: return store(spread(b), a, a, llvm::cast<llvm::AllocaInst>(a)->getAlign());
      case Opcode::Load:
      case Opcode::LoadField:
      case Opcode::Store:
      case Opcode::StoreField: return access(instruction, a, b, spread(c));
      case Opcode::Select: return ir_.CreateSelect(a, spread(b), spread(c));
      default: return calculate(instruction, spread(a), spread(b));
    }
  }

  llvm::VectorType* in_lanes(llvm::Type* type) const {
    return llvm::FixedVectorType::get(type, lanes_);
  }

  Value spread(Value value) {
    if (value == nullptr || value->getType()->isVectorTy()) return value;
    return ir_.CreateVectorSplat(lanes_, value);
  }

  Value calculate(const Instruction& instruction, Value a, Value b) {
    FORESTL_ASSERT(instruction.opcode != Opcode::Return);
    if (const llvm::StringRef name = library_function(instruction); !name.empty()) {
      return call_in_lanes(ir_, unit_, name, a, b);
    }
    if (instruction.opcode == Opcode::ToReal && !unit_.converts_integers) return to_reals(a);
    // A lane that is masked off holds anything, which must neither trap nor be poison.
    const bool divides =
        instruction.opcode == Opcode::Divide || instruction.opcode == Opcode::Modulo;
    if (divides && instruction.type == Type::Int && mask_ != nullptr) {
      b = ir_.CreateSelect(mask_, b, spread(ir_.getInt64(1)));
    }
    Value result = compute(ir_, instruction, a, b);
    const bool truncates = instruction.opcode == Opcode::ToInt && a->getType()->isFPOrFPVectorTy();
    return truncates ? ir_.CreateFreeze(result) : result;
  }

  /// Each half goes into the significand of a power of two, and only the last sum rounds.
  Value to_reals(Value ints) {
    llvm::Type* reals = in_lanes(ir_.getDoubleTy());
    Value low = ir_.CreateOr(ir_.CreateAnd(ints, 0xFFFFFFFF), 0x4330000000000000);
    Value high = ir_.CreateXor(ir_.CreateLShr(ints, 32), 0x4530000080000000);
    Value excess = llvm::ConstantFP::get(reals, 0x1p84 + 0x1p63 + 0x1p52);
    return ir_.CreateFAdd(ir_.CreateFSub(ir_.CreateBitCast(high, reals), excess),
                          ir_.CreateBitCast(low, reals));
  }

  Value declared(Value cell) {
    mask_at_declaration_[cell] = mask_;
    return cell;
  }

  bool is_private(const Instruction& access) const {
    const Instruction& base = source_[access.operands[0]];
    return base.opcode == Opcode::Scratch ||
           (base.opcode == Opcode::Parameter &&
            source_.parameters[base.immediate].record != lower::RecordId::None);
  }

  /// Lanes that are masked off keep what they have, unless they cannot see `base` at all.
  Value store(Value value, Value address, Value base, llvm::Align align) {
    const auto declaration = mask_at_declaration_.find(base);
    const bool is_local = declaration != mask_at_declaration_.end() && declaration->second == mask_;
    if (mask_ != nullptr && !is_local) {
      value =
          ir_.CreateSelect(mask_, value, ir_.CreateAlignedLoad(value->getType(), address, align));
    }
    return ir_.CreateAlignedStore(value, address, align);
  }

  Value access(const Instruction& instruction, Value base, Value index, Value stored) {
    const llvm::Align align = alignment(instruction.element);
    llvm::Type* element = stored_type(instruction.element);
    llvm::VectorType* vector = in_lanes(element);
    if (stored != nullptr) stored = to_memory(stored, instruction.element);
    Value pointer =
        ir_.CreateConstInBoundsGEP1_64(ir_.getInt8Ty(), base, offset_of(instruction) * lanes_);
    if (is_private(instruction) && !index->getType()->isVectorTy()) {
      Value address = ir_.CreateGEP(vector, pointer, index);
      if (stored != nullptr) return store(stored, address, base, align);
      return from_memory(ir_.CreateAlignedLoad(vector, address, align), instruction);
    }
    index = spread(index);
    if (is_private(instruction)) {
      std::vector<std::uint64_t> lanes(lanes_);
      std::iota(lanes.begin(), lanes.end(), 0);
      index = ir_.CreateAdd(ir_.CreateMul(index, spread(ir_.getInt64(lanes_))),
                            llvm::ConstantDataVector::get(ir_.getContext(), lanes));
    }
    Value addresses = ir_.CreateGEP(element, pointer, index);
    if (stored != nullptr) return ir_.CreateMaskedScatter(stored, addresses, align, mask_);
    Value zeros = llvm::Constant::getNullValue(vector);
    return from_memory(ir_.CreateMaskedGather(vector, addresses, align, mask_, zeros), instruction);
  }

  /// Keeps the lanes of `mask` in which `condition` holds, and gives whether there is any.
  Value narrow(Value mask, Value condition) {
    mask_ = mask == nullptr ? condition : ir_.CreateAnd(mask, condition);
    return ir_.CreateIsNotNull(pack_lanes(ir_, mask_));
  }

  void steer(Opcode opcode, Value condition, bool diverges) {
    if (opcode == Opcode::If || opcode == Opcode::Loop) blocks_.push_back({mask_});
    Block& block = blocks_.back();
    if (opcode == Opcode::If && diverges) {
      block.condition = condition;
      control(Opcode::If, narrow(mask_, condition));
    } else if (opcode == Opcode::Else && block.condition != nullptr) {
      control(Opcode::EndIf);
      control(Opcode::If, narrow(block.outer_mask, ir_.CreateNot(block.condition)));
    } else if (opcode == Opcode::Loop && diverges) {
      Value entering = mask_ != nullptr ? mask_ : spread(ir_.getTrue());
      block.running = allocate(entering->getType());
      ir_.CreateStore(entering, block.running);
      control(Opcode::Loop);
      mask_ = ir_.CreateLoad(entering->getType(), block.running);
    } else if (opcode == Opcode::ExitUnless && diverges) {
      control(Opcode::ExitUnless, narrow(mask_, condition));
      ir_.CreateStore(mask_, block.running);
    } else {
      control(opcode, condition);
    }
    if (opcode == Opcode::EndIf || opcode == Opcode::EndLoop) {
      mask_ = block.outer_mask;
      blocks_.pop_back();
    }
  }

  const VectorUnit& unit_;
  unsigned lanes_;
  std::vector<bool> diverges_;
  Value mask_ = nullptr;  ///< The lanes that run the instruction in hand; null if all do.
  std::vector<Block> blocks_;
  std::unordered_map<Value, Value> mask_at_declaration_;
};

}  // namespace

void translate_in_lanes(const lower::Program& program, const VectorUnit& unit,
                        llvm::Module& module) {
  for (const lower::Function& function : program.functions) {
    LaneTranslator(program, function, unit, module).run();
    // Without it, LLVM spills vectors to an unaligned stack, across two cache lines.
    module.getFunction(function.name)->addFnAttr("frame-pointer", "all");
  }
}

}  // namespace forestl::jit
