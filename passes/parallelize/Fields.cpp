//===- Fields.cpp - A program's fields, and new temporaries ---------------===//

#include "passes/parallelize/Fields.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr llvm::StringLiteral temporaryPrefix = "$t.";

} // namespace

Fields::Fields(ProgramOp program) : declarer(OpBuilder::atBlockBegin(program.getBody())) {
  for (FieldOp field : program.getOps<FieldOp>()) {
    declarations[FlatSymbolRefAttr::get(field.getSymNameAttr())] = field;
    declarer.setInsertionPointAfter(field);
    unsigned number = 0;
    if (StringRef name = field.getSymName();
        name.consume_front(temporaryPrefix) && !name.getAsInteger(10, number))
      nextNumber = std::max(nextNumber, number + 1);
  }
}

Value Fields::read(OpBuilder &builder, Location loc, const FieldBits &bits) const {
  Value whole = ReadOp::create(builder, loc, lookup(bits.field).getType(), bits.field);
  return makeSlice(builder, loc, whole, bits.low, bits.width);
}

FieldBits Fields::addZeroed(Location loc, unsigned width) {
  auto field = FieldOp::create(declarer, loc, (temporaryPrefix + Twine(nextNumber++)).str(), width);
  auto symbol = FlatSymbolRefAttr::get(field.getSymNameAttr());
  declarations[symbol] = field;
  return {symbol, 0, width};
}

FieldBits Fields::addScratch(Location loc, unsigned width) {
  FieldBits bits = addZeroed(loc, width);
  lookup(bits.field)->setDiscardableAttr(scratchMark, declarer.getUnitAttr());
  return bits;
}

} // namespace braid::pipe
