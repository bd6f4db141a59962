//===- PackPhv.cpp - Containers for fields, where they are scarce ---------===//
//
// Sharing a container orders the units that write it, and an overlay orders one
// field's readers and the other's writers. With the stages that `pipe-plan-stages`
// has pencilled in, this pass shares only where the plan has that order anyway, so
// the packing costs no stage. Each effort below is tried only if the last failed.
//
//===----------------------------------------------------------------------===//

#include "passes/analysis/Instructions.h"
#include "passes/analysis/Target.h"
#include "passes/analysis/UnitExclusion.h"
#include "passes/map/LargestUsers.h"
#include "passes/map/Overlays.h"
#include "passes/map/Phv.h"
#include "passes/map/Transforms.h"
#include "passes/parallelize/Pieces.h"

using namespace mlir;
using llvm::BitVector;

namespace braid::pipe {
namespace {

struct Effort {
  bool overlays = false;
  /// Whether one-bit fields may have the valid bits that no header needs.
  bool borrowsValidBits = false;
  bool keepsPlan = true;
};

constexpr Effort efforts[] = {{},
                              {.overlays = true},
                              {.overlays = true, .borrowsValidBits = true},
                              {.overlays = true, .borrowsValidBits = true, .keepsPlan = false}};

/// For each site that writes, the sites whose order the plan would not keep.
struct PlanClashes {
  PlanClashes(ControlOp control, const SideUse &use);

  /// If they write the same container.
  std::vector<BitVector> writers;
  /// If they read the same bits.
  std::vector<BitVector> readers;
};

PlanClashes::PlanClashes(ControlOp control, const SideUse &use) {
  SmallVector<unsigned> firstStages, lastStages;
  for (UnitInterface unit : use.units) {
    lastStages.push_back(unit.getStage().value_or(0));
    firstStages.push_back(firstStageOf(unit));
  }
  UnitExclusion exclusion(control);
  unsigned sites = use.unitOfSite.size();
  writers = readers = std::vector(sites, BitVector(sites));
  for (unsigned later = 0; later < sites; ++later) {
    unsigned to = use.unitOfSite[later];
    bool isKey = isa<MatchOp>(use.units[to]) && later == exclusion.siteOf(to);
    for (unsigned earlier = exclusion.siteOf(to); earlier-- != 0;) {
      unsigned ends = lastStages[use.unitOfSite[earlier]];
      // The plan has sorted the units by stage.
      if (ends < firstStages[to])
        break;
      if (exclusion.excludedBy(later)[earlier])
        continue;
      writers[later].set(earlier);
      writers[earlier].set(later);
      if (ends > firstStages[to])
        readers[later].set(earlier);
      if (isKey)
        readers[earlier].set(later);
    }
  }
}

/// A segment, with its sites as sets.
struct Tenant {
  const Segment *segment = nullptr;
  BitVector readers, writers, soleWriters;
  /// The sites that it keeps from writing its containers, and from reading its bits.
  BitVector barredWriters, barredReaders;
};

struct Container {
  BitVector writers, soleWriters;
  SmallVector<std::pair<const Tenant *, uint32_t>> tenants;
  uint32_t used = 0;
};

/// The longest run of set bits.
ContainerSlice longestRun(unsigned container, uint32_t mask) {
  ContainerSlice best{container};
  while (mask != 0) {
    unsigned offset = llvm::countr_zero(mask);
    ContainerSlice run{container, offset, unsigned(llvm::countr_one(mask >> offset))};
    best = run.width > best.width ? run : best;
    mask &= ~run.mask();
  }
  return best;
}

class Packer {
public:
  Packer(const ProgramIndex &index, const v1::Chip &chip, const Overlays &overlays, Effort effort)
      : phv(index, chip), overlays(overlays), effort(effort) {}

  bool place(const Tenant &tenant);

  Phv phv;
  unsigned overlaidBits = 0;
  unsigned borrowedBits = 0;
  /// The fields that have bits which one before them had.
  DenseSet<FieldId> heirs;
  /// Of the latest tenant.
  unsigned bitsLeft = 0;

private:
  /// Bits of a container that a tenant could have.
  struct Offer {
    unsigned container;
    uint32_t bits;
  };

  void findOffers(const Tenant &tenant, SmallVector<Offer> &overlaid, SmallVector<Offer> &unused);
  void takeBest(const Tenant &tenant, MutableArrayRef<Offer> offers, unsigned leastBits);
  void take(const Tenant &tenant, ContainerSlice slice);

  const Overlays &overlays;
  Effort effort;
  /// Those for valid bits stay empty here.
  std::vector<Container> containers;
};

void Packer::findOffers(const Tenant &tenant, SmallVector<Offer> &overlaid,
                        SmallVector<Offer> &unused) {
  for (auto [number, container] : llvm::enumerate(containers)) {
    if (container.tenants.empty() || container.soleWriters.anyCommon(tenant.writers) ||
        container.writers.anyCommon(tenant.soleWriters) ||
        (effort.keepsPlan && container.writers.anyCommon(tenant.barredWriters)))
      continue;
    if (uint32_t bits = llvm::maskTrailingOnes<uint32_t>(phv.widthOf(number)) & ~container.used)
      unused.push_back({unsigned(number), bits});
    uint32_t shareable = effort.overlays ? container.used : 0;
    for (auto [other, bits] : container.tenants) {
      if ((shareable & bits) == 0)
        continue;
      if (!overlays.canShare(tenant.segment->field, other->segment->field) ||
          (effort.keepsPlan && (tenant.barredReaders.anyCommon(other->readers) ||
                                other->barredReaders.anyCommon(tenant.readers))))
        shareable &= ~bits;
    }
    if (shareable != 0)
      overlaid.push_back({unsigned(number), shareable});
  }
}

/// Takes the top of `slice`, as much as is needed.
void Packer::take(const Tenant &tenant, ContainerSlice slice) {
  unsigned width = std::min(slice.width, bitsLeft);
  slice = {slice.container, slice.offset + slice.width - width, width};
  bitsLeft -= width;
  phv.assign(tenant.segment->field, tenant.segment->low + bitsLeft, slice);
  containers.resize(phv.size());
  Container &container = containers[slice.container];
  overlaidBits += llvm::popcount(container.used & slice.mask());
  if (container.used & slice.mask())
    heirs.insert(tenant.segment->field);
  container.writers |= tenant.writers;
  container.soleWriters |= tenant.soleWriters;
  container.tenants.emplace_back(&tenant, slice.mask());
  container.used |= slice.mask();
}

/// Takes the shortest run that holds the rest, or else the longest, while it has `leastBits`.
void Packer::takeBest(const Tenant &tenant, MutableArrayRef<Offer> offers, unsigned leastBits) {
  while (bitsLeft != 0) {
    Offer *chosen = nullptr;
    ContainerSlice best;
    for (Offer &offer : offers) {
      ContainerSlice run = longestRun(offer.container, offer.bits);
      if (best.width < bitsLeft ? run.width > best.width
                                : run.width >= bitsLeft && run.width < best.width) {
        chosen = &offer;
        best = run;
      }
    }
    if (!chosen || best.width < std::min(leastBits, bitsLeft))
      return;
    chosen->bits &= ~best.mask();
    take(tenant, best);
  }
}

bool Packer::place(const Tenant &tenant) {
  if (effort.borrowsValidBits && phv.placeFlag(*tenant.segment)) {
    ++borrowedBits;
    return true;
  }
  SmallVector<Offer> overlaid, unused;
  findOffers(tenant, overlaid, unused);
  bitsLeft = tenant.segment->width;
  takeBest(tenant, overlaid, 1);
  // Short gaps are kept for short fields while there are fresh containers.
  constexpr unsigned worthwhileGap = 8;
  for (takeBest(tenant, unused, worthwhileGap); bitsLeft != 0;
       takeBest(tenant, unused, worthwhileGap)) {
    std::optional<unsigned> fresh = phv.open(bitsLeft);
    if (!fresh)
      break;
    take(tenant, {*fresh, 0, phv.widthOf(*fresh)});
  }
  takeBest(tenant, unused, 1);
  return bitsLeft == 0;
}

class SidePacker {
public:
  SidePacker(const ProgramIndex &index, const HeaderExclusion &headers, Side side,
             const SideUse &use)
      : index(index), headers(headers), side(side), use(use), overlays(index, headers, side, use),
        segments(cutIntoSegments(index, use)) {}

  LogicalResult run(const v1::Chip &chip, Statistics &statistics);

private:
  uint64_t leastBits() const;
  std::vector<Tenant> makeTenants();
  void takeBackClears(const DenseSet<FieldId> &heirs, Statistics &statistics);
  LogicalResult explainMisfit(const v1::Chip &chip, uint64_t bitsUnplaced);

  const ProgramIndex &index;
  const HeaderExclusion &headers;
  Side side;
  const SideUse &use;
  Overlays overlays;
  std::vector<Segment> segments;
};

/// In the order of birth, which is best for lives; large headers first, to hold the smaller.
std::vector<Tenant> SidePacker::makeTenants() {
  std::vector<uint64_t> headerBits(index.fields.size());
  for (const HeaderFields &header : index.headers) {
    uint64_t bits = 0;
    for (FieldId field : header.contents)
      bits += use.fields[field].needsContainers ? index.widths[field] : 0;
    for (FieldId field : header.contents)
      headerBits[field] = bits;
  }
  llvm::sort(segments, [&](const Segment &a, const Segment &b) {
    return std::tuple(overlays.lifeOf(a.field).birth, headerBits[b.field], a.field, b.low) <
           std::tuple(overlays.lifeOf(b.field).birth, headerBits[a.field], b.field, a.low);
  });

  PlanClashes clashes(index.pipeline(side).control, use);
  BitVector none(use.unitOfSite.size());
  std::vector<Tenant> tenants;
  for (const Segment &segment : segments) {
    Tenant &tenant = tenants.emplace_back(Tenant{&segment, none, none, none, none, none});
    for (unsigned site : use.fields[segment.field].readers)
      tenant.readers.set(site);
    for (unsigned site : segment.soleWriters)
      tenant.soleWriters.set(site);
    for (unsigned site : segment.writers) {
      tenant.writers.set(site);
      tenant.barredWriters |= clashes.writers[site];
      tenant.barredReaders |= clashes.readers[site];
    }
  }
  return tenants;
}

void SidePacker::takeBackClears(const DenseSet<FieldId> &heirs, Statistics &statistics) {
  for (UnitInterface unit : use.units) {
    if (!unit->removeDiscardableAttr(clearMark))
      continue;
    Block &word = bodyOf(unit);
    for (WriteOp write : llvm::make_early_inc_range(word.getOps<WriteOp>())) {
      if (heirs.contains(index.field(write.getFieldAttr())))
        ++statistics["clears kept"];
      else
        write.erase();
    }
    eraseUnused(word);
    if (word.empty())
      unit.erase();
  }
}

/// The most bits that are live at one time, of fields that no other header's can overlay.
uint64_t SidePacker::leastBits() const {
  std::map<unsigned, int64_t> changes;
  for (const Segment &segment : segments) {
    if (segment.width > 1 && !headers.isShareable(side, index.fields[segment.field])) {
      changes[overlays.lifeOf(segment.field).birth] += segment.width;
      changes[overlays.lifeOf(segment.field).death + 1] -= segment.width;
    }
  }
  int64_t alive = 0, peak = 0;
  for (int64_t change : llvm::make_second_range(changes))
    peak = std::max(peak, alive += change);
  return peak;
}

/// With no `bitsUnplaced`, the misfit is proved.
LogicalResult SidePacker::explainMisfit(const v1::Chip &chip, uint64_t bitsUnplaced) {
  Phv phv(index, chip);
  LargestUsers users;
  for (const Segment &segment : segments) {
    if (phv.placeValidBit(segment))
      continue;
    FieldOp field = index.fields[segment.field];
    if (HeaderOp header = headers.headerOf(field))
      users.add(header.getSymName(), header.getLoc(), segment.width);
    else
      users.add(field.getSymName(), field.getLoc(), segment.width);
  }

  ControlOp control = index.pipeline(side).control;
  InFlightDiagnostic error = emitMisfit(control) << stringifySide(side);
  if (bitsUnplaced == 0)
    error << " needs at least " << leastBits() << " bits of PHV at one time, and `" << chip.name()
          << "` has " << phv.capacity();
  else
    error << " has " << users.total() << " bits of fields, and `" << chip.name() << "` has "
          << phv.capacity() << " bits of PHV; the search for overlays gave up with " << bitsUnplaced
          << " bits left over";
  users.attachNotes(error, "bits");
  error.attachNote()
      << "to fit, parse fewer headers, narrow the metadata, or use a header's fields only where "
         "it is known to be valid, so that headers which exclude each other can share containers";
  return error;
}

LogicalResult SidePacker::run(const v1::Chip &chip, Statistics &statistics) {
  if (leastBits() > Phv(index, chip).capacity())
    return explainMisfit(chip, 0);
  std::vector<Tenant> tenants = makeTenants();
  uint64_t bitsUnplaced = 0;
  for (Effort effort : efforts) {
    Packer packer(index, chip, overlays, effort);
    bool isLast = !effort.keepsPlan;
    bitsUnplaced = 0;
    SmallVector<const Tenant *> rest;
    for (const Tenant &tenant : tenants)
      if (!packer.phv.placeValidBit(*tenant.segment))
        rest.push_back(&tenant);
    for (const Tenant *tenant : rest)
      if ((bitsUnplaced == 0 || isLast) && !packer.place(*tenant))
        bitsUnplaced += packer.bitsLeft;
    if (bitsUnplaced != 0)
      continue;
    packer.phv.commit(side);
    takeBackClears(packer.heirs, statistics);
    statistics["containers"] += packer.phv.size();
    statistics["bits overlaid"] += packer.overlaidBits;
    statistics["valid bits borrowed"] += packer.borrowedBits;
    statistics["plans given up"] += !effort.keepsPlan;
    return success();
  }
  return explainMisfit(chip, bitsUnplaced);
}

} // namespace

LogicalResult packPhv(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  auto isLeft = [&](Side side) { return !program.getControl(side).getContainers(); };
  if (llvm::any_of(bothSides, isLeft)) {
    ProgramIndex index(program);
    HeaderExclusion headers(program);
    std::array<SideUse, 2> uses = findFieldUses(index);
    for (Side side : bothSides)
      if (isLeft(side) &&
          failed(SidePacker(index, headers, side, uses[size_t(side)]).run(chip, statistics)))
        return failure();
  }
  program.setPhase(Phase::Mapped);
  return success();
}

} // namespace braid::pipe
