//===- SplitState.cpp - Spread large state objects over stages ------------===//
//
// A register, counter or meter that no stage can hold is cut into banks by the
// top bits of its index. Each op on it leaves its word for a chain of gateways,
// which test those bits, with a step for each bank.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Bank.h"
#include "passes/analysis/Instructions.h"
#include "passes/map/Transforms.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Units.h"
#include "proto/ChipGeometry.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::pipe {
namespace {

struct Banking {
  unsigned indexBits = 0;
  uint64_t count = 0;
};

/// For so many cells of a register, counter or meter.
uint64_t blocksForCells(const v1::Chip &chip, Operation *declaration, uint64_t cells) {
  auto blocks = [&](auto message) {
    message.set_size(cells);
    return blocksFor(chip, message);
  };
  if (auto op = dyn_cast<RegisterOp>(declaration)) {
    v1::Register message;
    message.set_bits(op.getType().getWidth());
    return blocks(message);
  }
  if (auto op = dyn_cast<CounterOp>(declaration)) {
    v1::Counter message;
    message.set_counts_packets(op.getPackets());
    message.set_counts_bytes(op.getBytes());
    return blocks(message);
  }
  return blocks(v1::Meter());
}

class StateSplitter {
public:
  StateSplitter(ProgramOp program, const DenseMap<StringAttr, Banking> &bankings)
      : bankings(bankings), fields(program), units(program), builder(program.getContext()) {}

  /// Returns the number of ops that it moved.
  unsigned run(UnitInterface unit);

private:
  void keepInputs(Operation *op, Block &word);
  Value copyInput(Value value, OpBuilder &into);
  Block *addStep(Operation *op, const Twine &role, const Enables &enables);
  void addBank(Operation *op, Bank bank, unsigned numberBits, const Enables &enables);
  void split(Operation *op, Banking banking, Enables enables);

  const DenseMap<StringAttr, Banking> &bankings;
  Fields fields;
  UnitMaker units;
  /// Where the next unit goes.
  OpBuilder builder;
  /// The values of the word at hand that later units could not read for themselves.
  DenseMap<Value, FieldBits> kept;
};

void StateSplitter::keepInputs(Operation *op, Block &word) {
  auto outlastsWord = [&](const Piece &piece) {
    std::optional<FieldBits> bits = bitsOf(piece);
    return !bits ? piece.isConstant() : llvm::none_of(word.getOps<WriteOp>(), [&](WriteOp write) {
      return bitsOf(write).overlaps(*bits);
    });
  };
  for (OpOperand *input : inputsOf(op)) {
    Value value = input->get();
    if (kept.contains(value) || llvm::all_of(piecesOf(value), outlastsWord))
      continue;
    kept[value] = fields.addScratch(op->getLoc(), widthOf(value));
    OpBuilder atEnd = OpBuilder::atBlockEnd(&word);
    makeWrite(atEnd, op->getLoc(), kept[value].field, value);
  }
}

Value StateSplitter::copyInput(Value value, OpBuilder &into) {
  if (auto found = kept.find(value); found != kept.end())
    return fields.read(into, value.getLoc(), found->second);
  IRMapping copies;
  return cloneTree(into, value, copies);
}

Block *StateSplitter::addStep(Operation *op, const Twine &role, const Enables &enables) {
  std::string name = (stateObjectOf(op).getValue() + "/" + role).str();
  return units.step(builder, op->getLoc(), enables, name).getBody();
}

void StateSplitter::addBank(Operation *op, Bank bank, unsigned numberBits, const Enables &enables) {
  Block *word = addStep(op, "bank" + Twine(bank.number), enables);
  OpBuilder inside = OpBuilder::atBlockEnd(word);
  Location loc = op->getLoc();
  IRMapping values;
  for (OpOperand *input : inputsOf(op))
    values.map(input->get(), copyInput(input->get(), inside));
  Value index =
      makeConcat(inside, loc,
                 {makeConstant(inside, loc, numberBits, bank.number),
                  makeResize(inside, loc, values.lookup(op->getOperand(0)), bank.indexBits)});
  Operation *copy = inside.clone(*op, values);
  copy->setOperand(0, index);
  setBank(copy, bank);
  for (Operation *write : op->getUsers())
    inside.clone(*write, values);
  eraseUnused(*word);
}

void StateSplitter::split(Operation *op, Banking banking, Enables enables) {
  Location loc = op->getLoc();
  Value index = op->getOperand(0);
  unsigned topBits = widthOf(index) - std::min(widthOf(index), banking.indexBits);
  uint64_t count = std::min(banking.count, uint64_t{1} << std::min(topBits, 32U));
  bool coversEveryIndex = topBits < 32 && count == uint64_t{1} << topBits;
  unsigned numberBits = std::max(llvm::Log2_64_Ceil(count), 1U);

  for (uint32_t number = 0; number < count; ++number) {
    Bank bank{number, banking.indexBits};
    if (coversEveryIndex && number + 1 == count)
      return addBank(op, bank, numberBits, enables);
    GatewayOp gateway = units.gateway(builder, loc, enables);
    OpBuilder inside = OpBuilder::atBlockEnd(gateway.getBody());
    Value top = makeSlice(inside, loc, copyInput(index, inside), banking.indexBits, topBits);
    Value holds = arith::CmpIOp::create(inside, loc, arith::CmpIPredicate::eq, top,
                                        makeConstant(inside, loc, topBits, number));
    YieldOp::create(inside, loc, holds);
    addBank(op, bank, numberBits, Enables().require(gateway, 1));
    enables = Enables().require(gateway, 0);
  }
  for (Operation *write : op->getUsers()) {
    OpBuilder inside = OpBuilder::atBlockEnd(addStep(op, "past_end", enables));
    Value zero = makeConstant(inside, loc, widthOf(op->getResult(0)), 0);
    inside.clone(*write)->setOperand(0, zero);
  }
}

unsigned StateSplitter::run(UnitInterface unit) {
  unsigned moved = 0;
  builder.setInsertionPointAfter(unit);
  for (Region &region : unit->getRegions()) {
    SmallVector<Operation *> ops;
    for (Operation &op : region.front())
      if (FlatSymbolRefAttr object = stateObjectOf(&op);
          object && bankings.contains(object.getAttr()) && !bankOf(&op))
        ops.push_back(&op);
    if (ops.empty())
      continue;
    kept.clear();
    for (Operation *op : ops)
      keepInputs(op, region.front());

    auto match = dyn_cast<MatchOp>(*unit);
    Enables enables =
        match ? Enables::afterAction(match, region.getRegionNumber() - 1) : Enables::of(unit);
    for (Operation *op : ops) {
      split(op, bankings.at(stateObjectOf(op).getAttr()), enables);
      for (Operation *write : llvm::make_early_inc_range(op->getUsers()))
        write->erase();
      op->erase();
    }
    eraseUnused(region.front());
    moved += ops.size();
  }
  if (moved != 0 && isa<StepOp>(unit) && unit->getRegion(0).front().empty())
    unit.erase();
  return moved;
}

} // namespace

LogicalResult splitState(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  constexpr unsigned mostIndexBits = 31;
  uint64_t stageBlocks = chip.stage().sram().blocks();
  DenseMap<StringAttr, Banking> bankings;
  for (Operation &op : *program.getBody()) {
    if (!isa<RegisterOp, CounterOp, MeterOp>(op))
      continue;
    uint64_t size = cast<IntegerAttr>(*op.getInherentAttr("size")).getValue().getZExtValue();
    uint64_t blocks = blocksForCells(chip, &op, size);
    if (blocks <= stageBlocks || blocksForCells(chip, &op, 2) > stageBlocks)
      continue;
    unsigned bits = 1;
    while (bits < mostIndexBits && blocksForCells(chip, &op, uint64_t{2} << bits) <= stageBlocks)
      ++bits;
    // With more banks than stages it cannot fit, and placement says so.
    if (uint64_t count = llvm::divideCeil(size, uint64_t{1} << bits); count <= chip.stages())
      bankings[SymbolTable::getSymbolName(&op)] = {bits, count};
  }
  if (bankings.empty())
    return success();

  statistics["objects split"] = bankings.size();
  StateSplitter splitter(program, bankings);
  for (Side side : bothSides)
    for (UnitInterface unit : llvm::to_vector(program.getControl(side).getOps<UnitInterface>()))
      statistics["ops moved"] += splitter.run(unit);
  return success();
}

} // namespace braid::pipe
