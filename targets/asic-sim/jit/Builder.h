//===- Builder.h - Writes LLVM IR that needs no cleaning up ---------------===//
//
// Quick code runs no pass, so identities and branches on constants are folded
// as they are written. Integers are `i32` or `i64`, and the addresses of the
// simulator's objects are constants.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "llvm/IR/IRBuilder.h"

namespace braid::sim::jit {

using llvm::BasicBlock;
using llvm::Value;

inline std::optional<uint64_t> constantOf(Value *value) {
  if (auto *constant = llvm::dyn_cast<llvm::ConstantInt>(value))
    return constant->getZExtValue();
  return std::nullopt;
}

inline unsigned widthOf(Value *value) { return value->getType()->getIntegerBitWidth(); }

class Builder : public llvm::IRBuilder<> {
public:
  explicit Builder(llvm::Function &function);

  /// The machine word that holds `bits` bits.
  llvm::IntegerType *typeFor(uint32_t bits) { return bits <= 32 ? getInt32Ty() : getInt64Ty(); }
  /// Cut to the type of `model`.
  Value *constantLike(Value *model, uint64_t value);
  Value *resize(Value *value, uint32_t bits) { return CreateZExtOrTrunc(value, typeFor(bits)); }

  Value *bitAnd(Value *left, Value *right);
  Value *bitOr(Value *left, Value *right);
  Value *bitXor(Value *left, Value *right);
  Value *add(Value *left, Value *right);
  Value *mask(Value *value, uint64_t ones) { return bitAnd(value, constantLike(value, ones)); }
  Value *shiftLeft(Value *value, uint32_t by) { return by ? CreateShl(value, by) : value; }
  Value *shiftRight(Value *value, uint32_t by) { return by ? CreateLShr(value, by) : value; }
  Value *select(Value *condition, Value *ifTrue, Value *ifFalse);
  Value *isSet(Value *value) { return CreateICmpNE(value, constantLike(value, 0)); }
  /// Unsigned.
  Value *min(Value *left, Value *right) { return select(CreateICmpULT(left, right), left, right); }
  Value *byteSwap(Value *value);

  Value *address(const void *object);
  Value *at(Value *base, uint64_t offset) { return offset ? at(base, getInt64(offset)) : base; }
  Value *at(Value *base, Value *offset) { return CreatePtrAdd(base, offset); }
  Value *load(uint32_t bits, Value *base, uint64_t offset = 0);
  Value *loadPointer(Value *base, uint64_t offset = 0);
  void store(Value *value, Value *base, uint64_t offset = 0);
  /// Adds to the 64 bits at that address.
  void increase(Value *base, uint64_t offset, Value *amount);
  /// Memory in the function's frame.
  llvm::AllocaInst *variable(llvm::Type *type);

  /// The function takes and returns only pointers and `uint64_t`.
  template <typename Result, typename... Parameters>
  Value *call(Result (*function)(Parameters...),
              std::conditional_t<true, Value *, Parameters>... arguments) {
    static_assert(((sizeof(Parameters) == 8) && ...));
    llvm::Type *type = std::is_void_v<Result>      ? getVoidTy()
                       : std::is_pointer_v<Result> ? static_cast<llvm::Type *>(getPtrTy())
                                                   : getInt64Ty();
    return callAt(address(reinterpret_cast<const void *>(function)), type, {arguments...});
  }
  Value *callAt(Value *callee, llvm::Type *result, llvm::ArrayRef<Value *> arguments);

  BasicBlock *newBlock();
  /// Goes on in `block`, which is laid out after the current one.
  void enter(BasicBlock *block);
  /// Goes to `target` if `condition` holds, and on in a new block if not.
  void exitIf(Value *condition, BasicBlock *target);
  void exitUnless(Value *condition, BasicBlock *target);
  /// Falls through into `block`.
  void join(BasicBlock *block);
  void when(Value *condition, llvm::function_ref<void()> body);
  /// The same, laid out for a condition that seldom holds.
  void rarely(Value *condition, llvm::function_ref<void()> body);
  Value *either(Value *condition, llvm::function_ref<Value *()> ifTrue,
                llvm::function_ref<Value *()> ifFalse);

private:
  llvm::Function &function;
};

} // namespace braid::sim::jit
