//===- ClearLateFields.cpp - Start the lives of fields late ---------------===//
//
// A field that counts on starting at zero holds its bits from the start of the
// trip. If a step clears it shortly before its first use, other fields can have
// them until then. `pipe-pack-phv` takes back each clear that no overlay needs.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/map/Overlays.h"
#include "passes/map/Phv.h"
#include "passes/parallelize/Units.h"
#include "passes/place/Demands.h"
#include "passes/place/PlaceTables.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// A clear is a write, which would spoil what is proved of a header that shares or travels.
llvm::BitVector findBoundToHeaders(const ProgramIndex &index, const HeaderExclusion &headers,
                                   Side side, const SideUse &use) {
  llvm::BitVector bound = findValidBits(index), kept(index.fields.size());
  index.pipeline(side).deparser->walk([&](SendOp send) {
    for (Attribute field : send.getKeptFields())
      kept.set(index.field(field));
  });
  auto isBound = [&](FieldId field) {
    return kept[field] || llvm::any_of(llvm::seq<FieldId>(use.fields.size()), [&](FieldId other) {
             return use.fields[other].needsContainers && headers.canShare(side, field, other);
           });
  };
  for (const HeaderFields &header : index.headers)
    if (use.fields[header.valid].isUsedAtStart || llvm::any_of(header.contents, isBound))
      for (FieldId field : header.contents)
        bound.set(field);
  return bound;
}

class Clearer {
public:
  Clearer(ProgramOp program, const v1::Chip &chip, Statistics &statistics)
      : index(program), headers(program), uses(findFieldUses(index)), chip(chip),
        statistics(statistics), maker(program) {
    for (UnitInterface unit : unitsOf(program))
      wordsTaken[unit.getStage().value_or(0)] += wordDemandsOf(unit).words;
  }

  void run(Side side);

private:
  StepOp stepBefore(uint32_t stage, Side side, Location loc);

  ProgramIndex index;
  HeaderExclusion headers;
  std::array<SideUse, 2> uses;
  const v1::Chip &chip;
  Statistics &statistics;
  UnitMaker maker;
  DenseMap<uint32_t, uint32_t> wordsTaken;
  /// Of the side at hand, by stage.
  DenseMap<uint32_t, StepOp> steps;
};

/// In the latest earlier stage that has an instruction word to spare; null if none has.
StepOp Clearer::stepBefore(uint32_t stage, Side side, Location loc) {
  // A clear in stage 0 would free the bits for the parser alone.
  while (stage-- > 1) {
    if (StepOp step = steps.lookup(stage))
      return step;
    if (wordsTaken[stage] >= chip.stage().instruction_words())
      continue;
    ++wordsTaken[stage];
    std::string name = ("clear@" + stringifySide(side) + "." + Twine(stage)).str();
    OpBuilder builder(*llvm::partition_point(
        uses[size_t(side)].units, [&](UnitInterface unit) { return unit.getStage() <= stage; }));
    StepOp step = maker.step(builder, loc, {}, name);
    step.setStage(stage);
    step->setDiscardableAttr(clearMark, builder.getUnitAttr());
    return steps[stage] = step;
  }
  return {};
}

void Clearer::run(Side side) {
  const SideUse &use = uses[size_t(side)];
  if (!llvm::is_sorted(
          use.units, [](UnitInterface a, UnitInterface b) { return a.getStage() < b.getStage(); }))
    return;
  Overlays overlays(index, headers, side, use);
  llvm::BitVector bound = findBoundToHeaders(index, headers, side, use);
  steps.clear();
  for (auto [id, field] : llvm::enumerate(use.fields)) {
    if (field.isUsedAtStart || field.writes.empty() || bound[id] || overlays.lifeOf(id).birth != 0)
      continue;
    uint32_t firstUse = UINT32_MAX;
    for (unsigned site : field.readers)
      firstUse = std::min(firstUse, firstStageOf(use.units[use.unitOfSite[site]]));
    for (const FieldUse::Write &write : field.writes)
      firstUse = std::min(firstUse, firstStageOf(use.units[use.unitOfSite[write.site]]));
    FieldOp declaration = index.fields[id];
    Location loc = declaration.getLoc();
    if (StepOp step = stepBefore(firstUse, side, loc)) {
      OpBuilder builder = OpBuilder::atBlockEnd(step.getBody());
      WriteOp::create(builder, loc, declaration,
                      makeConstant(builder, loc, declaration.getWidth(), 0));
      ++statistics["fields cleared"];
    }
  }
}

} // namespace

LogicalResult clearLateFields(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  std::optional<Clearer> clearer;
  for (Side side : bothSides)
    if (!program.getControl(side).getContainers())
      (clearer ? *clearer : clearer.emplace(program, chip, statistics)).run(side);
  return success();
}

} // namespace braid::pipe
