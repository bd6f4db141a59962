//===- FieldUse.cpp - Where each side of the chip reads and writes fields -===//

#include "passes/map/FieldUse.h"

#include "passes/analysis/Instructions.h"

using namespace mlir;

namespace braid::pipe {
namespace {

void addControl(const ProgramIndex &index, ControlOp control, SideUse &use) {
  for (UnitInterface unit : control.getOps<UnitInterface>()) {
    for (Region &region : unit->getRegions()) {
      unsigned site = use.unitOfSite.size();
      use.unitOfSite.push_back(use.units.size());
      region.walk([&](Operation *op) {
        if (auto read = dyn_cast<ReadOp>(op)) {
          FieldUse &field = use.fields[index.field(read.getFieldAttr())];
          field.needsContainers = true;
          field.readers.push_back(site);
        } else if (auto write = dyn_cast<WriteOp>(op)) {
          FieldUse &field = use.fields[index.field(write.getFieldAttr())];
          field.needsContainers = field.isEverSet = true;
          field.writes.push_back(
              {site, write.getLow(), widthOf(write.getValue()), isOperand(write.getValue())});
        }
      });
    }
    use.units.push_back(unit);
  }
}

/// For the code of a parser or a deparser. `when` is the mark that its fields get.
void addEdgeCode(const ProgramIndex &index, Operation *code, bool FieldUse::*when, SideUse &use) {
  auto mark = [&](FieldId field) -> FieldUse & {
    use.fields[field].*when = true;
    return use.fields[field];
  };
  auto fieldsOf = [&](Attribute symbol) {
    const HeaderFields &header = index.header(symbol);
    return llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid));
  };
  code->walk([&](Operation *op) {
    if (auto read = dyn_cast<ReadOp>(op)) {
      mark(index.field(read.getFieldAttr())).needsContainers = true;
    } else if (auto write = dyn_cast<WriteOp>(op)) {
      FieldUse &field = mark(index.field(write.getFieldAttr()));
      field.needsContainers = field.isEverSet = true;
    } else if (auto emit = dyn_cast<EmitOp>(op)) {
      for (FieldId field : fieldsOf(emit.getHeaderAttr()))
        mark(field).needsContainers = true;
    } else if (auto extract = dyn_cast<ExtractOp>(op)) {
      for (FieldId field : fieldsOf(extract.getHeaderAttr()))
        mark(field).isEverSet = true;
      if (extract.getVariableBits())
        mark(index.header(extract.getHeaderAttr()).contents.back()).needsContainers = true;
    }
  });
}

void load(FieldUse &field) { field.isUsedAtStart = field.isEverSet = true; }

/// Returns whether a field came to need containers.
bool addSend(const ProgramIndex &index, const llvm::BitVector &isValidBit, SendOp send,
             SideUse &sender, SideUse &receiver) {
  bool changed = false;
  for (Attribute symbol : send.getSetFields())
    load(receiver.fields[index.field(symbol)]);
  for (Attribute symbol : send.getKeptFields()) {
    FieldId field = index.field(symbol);
    load(receiver.fields[field]);
    // A valid bit may have to guard the carrying of an overlaid field.
    if (receiver.fields[field].needsContainers || isValidBit[field]) {
      sender.fields[field].isUsedAtEnd = true;
      changed |= !std::exchange(sender.fields[field].needsContainers, true);
    }
  }
  return changed;
}

} // namespace

llvm::BitVector findValidBits(const ProgramIndex &index) {
  llvm::BitVector bits(index.fields.size());
  for (const HeaderFields &header : index.headers)
    bits.set(header.valid);
  return bits;
}

std::array<SideUse, 2> findFieldUses(const ProgramIndex &index) {
  std::array<SideUse, 2> uses;
  SmallVector<std::pair<Side, SendOp>> sends;
  for (Side side : bothSides) {
    SideUse &use = uses[size_t(side)];
    const ProgramIndex::Pipeline &pipeline = index.pipeline(side);
    use.fields.resize(index.fields.size());
    for (InputOp input : pipeline.inputs)
      load(use.fields[index.field(input.getFieldAttr())]);
    for (const TripStart &start : index.starts)
      if (start.side == side && start.parser)
        addEdgeCode(index, start.parser, &FieldUse::isUsedAtStart, use);
    addControl(index, pipeline.control, use);
    addEdgeCode(index, pipeline.deparser, &FieldUse::isUsedAtEnd, use);
    pipeline.deparser->walk([&](SendOp send) {
      if (send.getNextSide())
        sends.emplace_back(side, send);
    });
  }
  llvm::BitVector isValidBit = findValidBits(index);
  for (bool changed = true; std::exchange(changed, false);)
    for (auto [side, send] : sends)
      changed |=
          addSend(index, isValidBit, send, uses[size_t(side)], uses[size_t(*send.getNextSide())]);
  for (SideUse &use : uses)
    for (FieldUse &field : use.fields)
      field.needsContainers &= field.isEverSet;
  return uses;
}

std::vector<Segment> cutIntoSegments(const ProgramIndex &index, const SideUse &use) {
  std::vector<Segment> segments;
  for (auto [id, field] : llvm::enumerate(use.fields)) {
    if (!field.needsContainers)
      continue;
    SmallVector<unsigned> cuts{0, index.widths[id]};
    for (const FieldUse::Write &write : field.writes)
      cuts.append({write.low, write.low + write.width});
    llvm::sort(cuts, std::greater());
    cuts.erase(llvm::unique(cuts), cuts.end());

    for (auto [end, low] : llvm::zip(cuts, llvm::drop_begin(cuts))) {
      Segment &segment = segments.emplace_back(Segment{FieldId(id), low, end - low});
      for (const FieldUse::Write &write : field.writes) {
        if (low < write.low || write.low + write.width < end)
          continue;
        segment.writers.push_back(write.site);
        if (!write.isMove)
          segment.soleWriters.push_back(write.site);
      }
    }
  }
  return segments;
}

} // namespace braid::pipe
