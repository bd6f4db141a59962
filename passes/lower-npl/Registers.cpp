//===- Registers.cpp - Logical registers ----------------------------------===//

#include "passes/lower-npl/Registers.h"

using namespace mlir;

namespace braid::npl {

Registers::Registers(ModuleOp module, const Places &places, PipeBuilder &out)
    : places(places), out(out) {
  for (RegisterOp source : module.getOps<RegisterOp>())
    for (FieldOp field : source.getOps<FieldOp>()) {
      std::string name = (source.getSymName() + "." + field.getSymName()).str();
      out.loc = field.getLoc();
      out.declare<pipe::RegisterOp>(name, name, 1, field.getType(), field.getResetAttr(), nullptr,
                                    nullptr, nullptr);
    }
  module.walk([&](Operation *op) {
    if (isa<WriteOp, OutputOp, ResolveOp>(op))
      written.insert(op->getAttr("place"));
  });
}

Field Registers::copyOf(SymbolRefAttr place) {
  return out.field(spell(place) + ".$value", places.widthOf(places.resolve(place)));
}

void Registers::load(SymbolRefAttr place) {
  Field copy = copyOf(place);
  Value index = out.constant(1, 0);
  out.write(copy, out.add<pipe::RegisterReadOp>(copy.getType(), spell(place), index, Value()));
}

Value Registers::read(SymbolRefAttr place) {
  Value value = out.read(copyOf(place));
  if (written.contains(place))
    accesses[place].push_back(value.getDefiningOp());
  else if (loaded.insert(place).second)
    out.atSegmentStart([&] { load(place); });
  return value;
}

void Registers::write(SymbolRefAttr place, Value value, unsigned low) {
  accesses[place].push_back(out.add<pipe::WriteOp>(copyOf(place), value, low));
}

/// A use outside the block is in the parser or the deparser that follows it.
void Registers::surround(SymbolRefAttr place, Block &block, ArrayRef<Operation *> uses) {
  Operation *first = block.findAncestorOpInBlock(*uses.front());
  if (first && first->getNumRegions() != 0 && first->isAncestor(uses.back())) {
    for (Region &region : first->getRegions()) {
      SmallVector<Operation *> inside = llvm::filter_to_vector(
          uses, [&](Operation *use) { return region.findAncestorOpInRegion(*use); });
      if (!inside.empty())
        surround(place, region.front(), inside);
    }
    return;
  }
  out.loc = uses.front()->getLoc();
  out.setInsertionPoint(&block, first ? first->getIterator() : block.end());
  load(place);
  auto lastWrite = llvm::find_if(llvm::reverse(uses), llvm::IsaPred<pipe::WriteOp>);
  if (lastWrite == uses.rend())
    return;
  out.loc = (*lastWrite)->getLoc();
  out.setInsertionPointAfter(block.findAncestorOpInBlock(**lastWrite));
  Value value = out.read(copyOf(place));
  out.add<pipe::RegisterWriteOp>(spell(place), out.constant(1, 0), value, Value());
}

void Registers::endSegment() {
  OpBuilder::InsertionGuard guard(out);
  for (auto &[place, uses] : accesses.takeVector())
    surround(place, *out.segment, uses);
}

} // namespace braid::npl
