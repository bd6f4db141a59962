//===- Builder.cpp - Writes LLVM IR that needs no cleaning up -------------===//

#include "targets/asic-sim/jit/Builder.h"

#include "targets/asic-sim/state/BitLayout.h"

#include "llvm/IR/MDBuilder.h"

namespace braid::sim::jit {

static bool isAllOnes(Value *value) { return constantOf(value) == lowBits(widthOf(value)); }

static void putConstantRight(Value *&left, Value *&right) {
  if (constantOf(left))
    std::swap(left, right);
}

Builder::Builder(llvm::Function &function)
    : llvm::IRBuilder<>(function.getContext()), function(function) {
  SetInsertPoint(newBlock());
}

Value *Builder::constantLike(Value *model, uint64_t value) {
  return llvm::ConstantInt::get(model->getType(), value & lowBits(widthOf(model)));
}

Value *Builder::bitAnd(Value *left, Value *right) {
  putConstantRight(left, right);
  if (constantOf(right) == 0)
    return right;
  return isAllOnes(right) ? left : CreateAnd(left, right);
}

Value *Builder::bitOr(Value *left, Value *right) {
  putConstantRight(left, right);
  if (constantOf(right) == 0)
    return left;
  return isAllOnes(right) ? right : CreateOr(left, right);
}

Value *Builder::bitXor(Value *left, Value *right) {
  putConstantRight(left, right);
  return constantOf(right) == 0 ? left : CreateXor(left, right);
}

Value *Builder::add(Value *left, Value *right) {
  putConstantRight(left, right);
  return constantOf(right) == 0 ? left : CreateAdd(left, right);
}

Value *Builder::select(Value *condition, Value *ifTrue, Value *ifFalse) {
  if (std::optional<uint64_t> known = constantOf(condition))
    return *known ? ifTrue : ifFalse;
  return ifTrue == ifFalse ? ifTrue : CreateSelect(condition, ifTrue, ifFalse);
}

Value *Builder::byteSwap(Value *value) {
  if (auto *constant = llvm::dyn_cast<llvm::ConstantInt>(value))
    return getInt(constant->getValue().byteSwap());
  return CreateUnaryIntrinsic(llvm::Intrinsic::bswap, value);
}

Value *Builder::address(const void *object) {
  return CreateIntToPtr(getInt64(reinterpret_cast<uintptr_t>(object)), getPtrTy());
}

Value *Builder::load(uint32_t bits, Value *base, uint64_t offset) {
  return CreateAlignedLoad(typeFor(bits), at(base, offset), llvm::Align(1));
}

Value *Builder::loadPointer(Value *base, uint64_t offset) {
  return CreateAlignedLoad(getPtrTy(), at(base, offset), llvm::Align(8));
}

void Builder::store(Value *value, Value *base, uint64_t offset) {
  CreateAlignedStore(value, at(base, offset), llvm::Align(1));
}

void Builder::increase(Value *base, uint64_t offset, Value *amount) {
  Value *place = at(base, offset);
  store(add(load(64, place), resize(amount, 64)), place);
}

llvm::AllocaInst *Builder::variable(llvm::Type *type) {
  InsertPointGuard guard(*this);
  SetInsertPoint(&function.front(), function.front().begin());
  return CreateAlloca(type);
}

Value *Builder::callAt(Value *callee, llvm::Type *result, llvm::ArrayRef<Value *> arguments) {
  llvm::SmallVector<Value *> passed;
  llvm::SmallVector<llvm::Type *> types;
  for (Value *argument : arguments) {
    passed.push_back(argument->getType()->isPointerTy() ? argument : resize(argument, 64));
    types.push_back(passed.back()->getType());
  }
  return CreateCall(llvm::FunctionType::get(result, types, false), callee, passed);
}

BasicBlock *Builder::newBlock() { return BasicBlock::Create(getContext(), "", &function); }

void Builder::enter(BasicBlock *block) {
  block->moveAfter(GetInsertBlock());
  SetInsertPoint(block);
}

void Builder::exitIf(Value *condition, BasicBlock *target) {
  if (constantOf(condition) == 0)
    return;
  BasicBlock *rest = newBlock();
  CreateCondBr(condition, target, rest);
  enter(rest);
}

void Builder::exitUnless(Value *condition, BasicBlock *target) {
  if (constantOf(condition) == 1)
    return;
  BasicBlock *rest = newBlock();
  CreateCondBr(condition, rest, target);
  enter(rest);
}

void Builder::join(BasicBlock *block) {
  CreateBr(block);
  enter(block);
}

void Builder::when(Value *condition, llvm::function_ref<void()> body) {
  if (std::optional<uint64_t> known = constantOf(condition)) {
    if (*known)
      body();
    return;
  }
  BasicBlock *end = newBlock();
  exitUnless(condition, end);
  body();
  join(end);
}

void Builder::rarely(Value *condition, llvm::function_ref<void()> body) {
  if (constantOf(condition))
    return when(condition, body);
  // The quick back end keeps the order of blocks, and `enter` puts all later ones before these.
  BasicBlock *end = newBlock();
  BasicBlock *aside = newBlock();
  end->moveAfter(GetInsertBlock());
  CreateCondBr(condition, aside, end, llvm::MDBuilder(getContext()).createUnlikelyBranchWeights());
  SetInsertPoint(aside);
  body();
  CreateBr(end);
  SetInsertPoint(end);
}

Value *Builder::either(Value *condition, llvm::function_ref<Value *()> ifTrue,
                       llvm::function_ref<Value *()> ifFalse) {
  if (std::optional<uint64_t> known = constantOf(condition))
    return *known ? ifTrue() : ifFalse();
  BasicBlock *otherwise = newBlock();
  BasicBlock *end = newBlock();
  exitUnless(condition, otherwise);
  Value *first = ifTrue();
  BasicBlock *firstEnd = CreateBr(end)->getParent();
  enter(otherwise);
  Value *second = ifFalse();
  BasicBlock *secondEnd = GetInsertBlock();
  join(end);
  llvm::PHINode *phi = CreatePHI(first->getType(), 2);
  phi->addIncoming(first, firstEnd);
  phi->addIncoming(second, secondEnd);
  return phi;
}

} // namespace braid::sim::jit
