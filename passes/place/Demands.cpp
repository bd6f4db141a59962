//===- Demands.cpp - What a unit asks of its stage ------------------------===//

#include "passes/place/Demands.h"

#include "passes/analysis/Condition.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Pieces.h"
#include "proto/ChipGeometry.h"

using namespace mlir;

namespace braid::pipe {

uint64_t StateHolders::blocksOf(const StateDemand &demand, UnitInterface unit) const {
  const v1::ControlPlane &lists = objects.message;
  auto blocks = [&](const auto &object) {
    return demand.bank ? blocksForBank(chip, object, demand.bank->number, demand.bank->indexBits)
                       : blocksFor(chip, object);
  };
  switch (demand.kind) {
  case v1::StateMemory::COUNTER:
    return blocks(lists.counters(demand.object));
  case v1::StateMemory::METER:
    return blocks(lists.meters(demand.object));
  case v1::StateMemory::REGISTER:
    return blocks(lists.registers(demand.object));
  default:
    return blocksFor(chip, lists.profiles(demand.object),
                     lists.tables(objects.indexOf(cast<MatchOp>(unit).getTableAttr())));
  }
}

SmallVector<StateDemand> StateHolders::demandsOf(UnitInterface unit) {
  SmallVector<StateDemand> demands;
  auto add = [&](StateDemand demand) {
    if (llvm::any_of(demands,
                     [&](const StateDemand &known) { return known.key() == demand.key(); }))
      return;
    demand.holds = demand.kind == v1::StateMemory::COUNTER || held.insert(demand.key()).second;
    demand.blocks = demand.holds ? blocksOf(demand, unit) : 0;
    demands.push_back(demand);
  };
  if (auto match = dyn_cast<MatchOp>(*unit))
    if (const v1::Table &table = objects.message.tables(objects.indexOf(match.getTableAttr()));
        table.has_profile())
      add({v1::StateMemory::PROFILE, table.profile()});
  for (Region &region : unit->getRegions())
    for (Operation &op : region.front())
      if (FlatSymbolRefAttr object = stateObjectOf(&op); object && !isa<NotifyOp>(op))
        add({isa<CountOp>(op)  ? v1::StateMemory::COUNTER
             : isa<MarkOp>(op) ? v1::StateMemory::METER
                               : v1::StateMemory::REGISTER,
             objects.indexOf(object), bankOf(&op)});
  return demands;
}

WordDemands wordDemandsOf(UnitInterface unit) {
  WordDemands demands;
  for (Region &region : unit->getRegions()) {
    bool usesAlu = false;
    uint32_t hashes = 0;
    for (Operation &op : region.front()) {
      hashes += isa<HashOp, RandomOp>(op);
      if (auto write = dyn_cast<WriteOp>(op)) {
        Operation *source = write.getValue().getDefiningOp();
        std::optional<Opcode> opcode = source ? opcodeOf(source) : std::nullopt;
        usesAlu |= !opcode || runsOnAlu(opcode->code);
      }
    }
    demands.words += usesAlu;
    demands.hashUnits = std::max(demands.hashUnits, hashes);
  }
  return demands;
}

FailureOr<uint32_t> gatewaysFor(const v1::Chip &chip, GatewayOp gateway) {
  std::optional<Condition> condition = conditionOf(gateway.getBody()->back().getOperand(0));
  if (!condition)
    return gateway.emitOpError("must yield an OR of ANDs of comparisons");
  llvm::SmallDenseMap<Attribute, APInt> read;
  for (const auto &term : *condition)
    for (const Comparison &test : term)
      for (Value operand : {test.left, test.right})
        for (Piece piece : piecesOf(operand))
          if (auto load = piece.source ? piece.source.getDefiningOp<ReadOp>() : nullptr)
            read.try_emplace(load.getFieldAttr(), widthOf(load), 0)
                .first->second.setBits(piece.low, piece.low + piece.width);
  uint32_t bits = 0;
  for (const APInt &mask : read.values())
    bits += mask.popcount();
  return braid::gatewaysFor(chip, condition->size(), bits);
}

} // namespace braid::pipe
