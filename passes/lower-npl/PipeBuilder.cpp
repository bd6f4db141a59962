//===- PipeBuilder.cpp - Write a pipe program, folding on the way ---------===//

#include "passes/lower-npl/PipeBuilder.h"

#include "dialects/IrSupport.h"

#include "mlir/IR/Iterators.h"

using namespace mlir;

namespace braid::npl {

PipeBuilder::PipeBuilder(Location loc, StringRef name) : OpBuilder(loc.getContext()), loc(loc) {
  program = add<pipe::ProgramOp>(name, "$parser0");
  setInsertionPointToEnd(program->getBody());
  for (pipe::Side side : pipe::bothSides) {
    add<pipe::ControlOp>(side);
    add<pipe::DeparserOp>(side);
  }
  firstCode = &program->getBody()->front();
  setListener(&gauge);
}

PipeBuilder::~PipeBuilder() {
  if (program)
    clearNest(*program->getBody());
}

Field PipeBuilder::field(const Twine &name, unsigned width) {
  auto [entry, isNew] = fields.try_emplace(name.str());
  if (isNew)
    entry->second = declare<Field>(entry->first(), width);
  return entry->second;
}

Field PipeBuilder::input(pipe::Side side, const Twine &name, unsigned width, pipe::InputKind kind,
                         uint64_t divisor, uint64_t modulus) {
  std::string fullName = ("$" + stringifyEnum(side) + "." + name).str();
  if (!fields.contains(fullName))
    declare<pipe::InputOp>(side, field(fullName, width).getSymName(), kind, divisor, modulus);
  return fields.lookup(fullName);
}

Value PipeBuilder::shiftLeft(Value value, unsigned amount, unsigned width) {
  return resize(amount == 0 ? value : concat({value, constant(amount, 0)}), width);
}

Value PipeBuilder::gate(Value flag, uint64_t number) {
  SmallVector<Value> bits;
  for (unsigned bit = std::max(llvm::bit_width(number), 1); bit-- > 0;)
    bits.push_back(number >> bit & 1 ? flag : constant(1, 0));
  return concat(bits);
}

Value PipeBuilder::compare(arith::CmpIPredicate predicate, Value left, Value right) {
  unsigned width = std::max(pipe::widthOf(left), pipe::widthOf(right));
  left = resize(left, width);
  return compute<arith::CmpIOp>(predicate, left, resize(right, width));
}

Value PipeBuilder::equals(Value value, uint64_t number) {
  unsigned width = pipe::widthOf(value);
  if (!llvm::isUIntN(width, number))
    return constant(1, 0);
  return compare(arith::CmpIPredicate::eq, value, constant(width, number));
}

Value PipeBuilder::invert(Value value) {
  return compute<arith::XOrIOp>(value, constant(APInt::getAllOnes(pipe::widthOf(value))));
}

void PipeBuilder::when(Value condition, Code then, Code otherwise) {
  if (std::optional<APInt> known = pipe::constantOf(condition)) {
    if (Code taken = known->isOne() ? then : otherwise)
      taken();
    return;
  }
  auto branch = add<scf::IfOp>(condition, /*withElseRegion=*/bool(otherwise));
  InsertionGuard guard(*this);
  setInsertionPoint(branch.thenYield());
  then();
  if (otherwise) {
    setInsertionPoint(branch.elseYield());
    otherwise();
  }
}

void PipeBuilder::atSegmentStart(Code code) {
  InsertionGuard guard(*this);
  setInsertionPointToStart(segment);
  code();
}

void PipeBuilder::removeUnusedValues() {
  program->walk<WalkOrder::PostOrder, ReverseIterator>([](Operation *op) {
    if (op->getNumResults() != 0 && op->use_empty() && wouldOpBeTriviallyDead(op))
      op->erase();
  });
}

} // namespace braid::npl
