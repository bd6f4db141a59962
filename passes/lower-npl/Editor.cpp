//===- Editor.cpp - The editor's calls, as changes to slots ---------------===//

#include "passes/lower-npl/Editor.h"

#include <map>

using namespace mlir;
using Predicate = mlir::arith::CmpIPredicate;

namespace braid::npl {
namespace {

Editor::Facts initialFacts(Header &header) {
  Editor::Facts facts{.unpublished = llvm::BitVector(header.parts.size())};
  if (header.parsed)
    facts.slots.insert(header.parsed);
  return facts;
}

StringRef pathInPacket(StringRef name) { return name.split('.').second; }

} // namespace

//===----------------------------------------------------------------------===//
// Bindings
//===----------------------------------------------------------------------===//

Editor::Facts &Editor::factsOf(Header &header) {
  if (flow.use_count() > 1)
    flow = std::make_shared<Flow::element_type>(*flow);
  auto known = flow->find(&header);
  return known != flow->end() ? known->second : (*flow)[&header] = initialFacts(header);
}

void Editor::merge(const Flow &other) {
  if (other == flow)
    return;
  for (Header *header : llvm::make_first_range(*other))
    factsOf(*header);
  for (Header *header : llvm::to_vector(llvm::make_first_range(*flow))) {
    Facts theirs = other->contains(header) ? other->lookup(header) : initialFacts(*header);
    Facts &ours = factsOf(*header);
    ours.slots.set_union(theirs.slots);
    ours.added.set_union(theirs.added);
    ours.unpublished |= theirs.unpublished;
  }
}

Value Editor::isBound(Header &header, Slot &slot) {
  Field flag = header.bindings.lookup(&slot);
  return flag ? out.read(flag) : out.constant(1, &slot == header.parsed);
}

void Editor::bind(Header &header, Slot &slot, Value value) {
  Field &flag = header.bindings[&slot];
  if (!flag) {
    flag = out.field(header.name + ".$at." + slot.name, 1);
    if (&slot == header.parsed)
      out.atSegmentStart([&] { out.set(flag, 1); });
    else if (slot.owner != &header)
      slot.viewers.push_back(&header);
  }
  out.write(flag, value);
}

Value Editor::isInPacket(Header &header) {
  Value any = out.constant(1, 0);
  for (Slot *slot : factsOf(header).slots) {
    Value bound = isBound(header, *slot);
    any = out.either(any, out.both(bound, out.read(slot->valid)));
  }
  return any;
}

//===----------------------------------------------------------------------===//
// Calls
//===----------------------------------------------------------------------===//

void Editor::write(Header &header, unsigned part, Value value, unsigned low) {
  headers.separate(header, part);
  out.write(header.parts[part], value, low);
  Facts &facts = factsOf(header);
  facts.unpublished.set(part);
  for (Slot *slot : facts.added)
    slot->diverged.set(part);
}

void Editor::copy(Header &header, Header &source) {
  if (&header == &source)
    return;
  for (auto [part, field] : llvm::enumerate(source.parts))
    write(header, part, out.read(field), 0);
  headers.separatePresent(header);
  out.write(header.present, out.read(source.present));

  Facts from = factsOf(source);
  Facts &facts = factsOf(header);
  for (Slot *slot : facts.slots)
    if (!from.slots.contains(slot))
      bind(header, *slot, out.constant(1, 0));
  for (Slot *slot : from.slots)
    bind(header, *slot,
         source.bindings.contains(slot) ? isBound(source, *slot) : out.read(slot->valid));
  facts.slots = from.slots;
  facts.unpublished = from.unpublished;
}

void Editor::add(Header &header) {
  if (ranks.empty()) {
    SymbolRefAttr packet = FlatSymbolRefAttr::get(header.place.getRootReference());
    for (auto [rank, place] : llvm::enumerate(places.headersIn(packet))) {
      ranks[pathInPacket(spell(place))] = rank;
      ranks.try_emplace(place.getLeafReference(), rank);
    }
  }
  Facts &facts = factsOf(header);
  // Calls in different branches share a slot, and a second call on one path takes another.
  auto *free = llvm::find_if(header.added, [&](Slot *slot) { return !facts.added.contains(slot); });
  Slot &slot = free != header.added.end() ? **free : headers.addSlot(header);
  for (Slot *earlier : facts.added)
    earlier->diverged.set();
  for (auto [part, field] : llvm::enumerate(slot.parts)) {
    headers.separate(header, part);
    out.write(field, out.read(header.parts[part]));
  }
  out.set(slot.valid, 1);
  if (slot.varbitValid)
    out.set(slot.varbitValid, 1);
  for (Slot *other : facts.slots)
    bind(header, *other, out.constant(1, 0));
  bind(header, slot, out.constant(1, 1));
  facts.slots.clear();
  facts.slots.insert(&slot);
  facts.added.insert(&slot);
  facts.unpublished.reset();
}

void Editor::remove(Header &header) {
  for (Slot *slot : factsOf(header).slots) {
    if (!slot->isAdded)
      headers.separatePresent(*slot->owner);
    out.when(isBound(header, *slot), [&] {
      out.set(slot->valid, 0);
      if (slot->varbitValid)
        out.set(slot->varbitValid, 0);
    });
  }
}

void Editor::publish(Header &header, bool isKnownInPacket) {
  Facts facts = factsOf(header);
  factsOf(header).unpublished.reset();
  for (Slot *slot : facts.slots) {
    Value applies = out.constant(1, 1);
    if (!isKnownInPacket || facts.slots.size() > 1)
      applies = isBound(header, *slot);
    if (!isKnownInPacket)
      applies = out.both(applies, out.read(slot->valid));
    out.when(applies, [&] {
      for (unsigned part : facts.unpublished.set_bits()) {
        if (!slot->isAdded)
          headers.separate(*slot->owner, part);
        out.write(slot->parts[part], out.read(header.parts[part]));
      }
      if (slot->varbitValid && facts.unpublished.back())
        out.set(slot->varbitValid, 1);
    });
    if (slot->isAdded && slot->owner != &header)
      slot->diverged |= facts.unpublished;
    for (Header *other : llvm::concat<Header *const>(slot->viewers, ArrayRef(slot->owner)))
      if (other != &header && factsOf(*other).slots.contains(slot))
        factsOf(*other).unpublished |= facts.unpublished;
  }
}

void Editor::replace(Header &header, unsigned part, unsigned low, function_ref<Value()> makeValue) {
  out.when(isInPacket(header), [&] {
    Value value = makeValue();
    headers.separate(header, part);
    out.write(header.parts[part], value, low);
    factsOf(header).unpublished.set(part);
    publish(header, /*isKnownInPacket=*/true);
  });
}

void Editor::splice(Header &header, std::optional<unsigned> offset, unsigned removed, Value data) {
  unsigned part = header.fixedCount();
  unsigned room = header.parts[part].getWidth();
  unsigned inserted = data ? pipe::widthOf(data) : 0;
  unsigned needed = offset.value_or(0) + removed;
  if (needed > room || inserted > room + removed)
    return;
  Value length = out.read(header.parts.back());
  auto number = [&](uint64_t value) { return out.constant(pipe::widthOf(length), value); };
  Value fits = out.compare(Predicate::uge, length, number(needed));
  if (inserted > removed)
    fits = out.both(fits, out.compare(Predicate::ule, length, number(room + removed - inserted)));

  out.when(fits, [&] {
    Value value = out.read(header.parts[part]);
    // The bits after the change are the low ones.
    Value kept = offset ? out.compute<arith::SubIOp>(length, number(needed)) : number(0);
    Value head = offset ? out.compute<pipe::ShrOp>(value, kept, false) : value;
    Value tail;
    if (offset)
      tail = out.compute<arith::XOrIOp>(value, out.compute<pipe::ShlOp>(head, kept));
    SmallVector<Value> pieces{removed < room ? out.slice(head, removed, room - removed)
                                             : out.constant(1, 0)};
    if (data)
      pieces.push_back(data);
    value = out.resize(out.concat(pieces), room);
    if (offset)
      value = out.either(out.compute<pipe::ShlOp>(value, kept), tail);
    write(header, part, value, 0);
    write(header, part + 1,
          out.compute<arith::AddIOp>(length, number(uint64_t{inserted} - removed)), 0);
  });
  publish(header, /*isKnownInPacket=*/false);
}

//===----------------------------------------------------------------------===//
// The order of the slots
//===----------------------------------------------------------------------===//

/// A header of another packet counts as the one with its group and name, or else with its name.
std::optional<int> Editor::rankOf(Header &header) {
  auto found = ranks.find(pathInPacket(header.name));
  if (found == ranks.end())
    found = ranks.find(header.place.getLeafReference());
  return found == ranks.end() ? std::nullopt : std::optional(found->second);
}

/// An added header goes before the first parsed one that is not declared before it. A parsed slot
/// counts as the header that was assigned from it, if any.
SmallVector<Editor::Position> Editor::layOut() {
  // Of two slots of one header, the later goes first.
  std::multimap<int, Slot *> added;
  for (Slot &slot : llvm::reverse(headers.slots))
    if (slot.isAdded)
      added.emplace(rankOf(*slot.owner).value_or(ranks.size()), &slot);

  SmallVector<SmallVector<Position, 1>> before(wire.size() + 1);
  for (auto [rank, slot] : added) {
    SmallVector<Value> follows;
    size_t end = 0;
    int ownRank = -1;
    for (Slot *parsed : wire) {
      ownRank = rankOf(*parsed->owner).value_or(ownRank);
      bool usually = ownRank >= rank;
      Value isMoved = out.constant(1, 0);
      for (Header *viewer : parsed->viewers)
        if ((rankOf(*viewer).value_or(ownRank) >= rank) != usually)
          isMoved = out.either(isMoved, isBound(*viewer, *parsed));
      follows.push_back(usually ? out.invert(isMoved) : isMoved);
      if (!usually || !pipe::constantOf(isMoved))
        end = follows.size();
    }
    Value isWaiting = out.read(slot->valid);
    for (size_t gap = 0; gap < end; ++gap) {
      Value stops = out.both(out.read(wire[gap]->valid), follows[gap]);
      if (pipe::constantOf(stops))
        continue;
      before[gap].push_back({slot, out.both(isWaiting, stops)});
      isWaiting = out.both(isWaiting, out.invert(stops));
    }
    before[end].push_back({slot, isWaiting});
  }

  SmallVector<Position> positions;
  for (auto [gap, inserted] : llvm::enumerate(before)) {
    positions.append(inserted);
    if (gap < wire.size())
      positions.push_back({wire[gap], out.read(wire[gap]->valid)});
  }
  return positions;
}

SmallVector<Editor::Position> Editor::positionsAfter(Header &header) {
  SmallVector<Position> all = layOut();
  const Facts &facts = factsOf(header);
  auto isCandidate = [&](const Position &each) { return facts.slots.contains(each.slot); };
  size_t candidatesLeft = llvm::count_if(all, isCandidate);
  Value isPast = out.constant(1, 0);
  SmallVector<Position> after;
  for (const Position &position : all) {
    if (Value counts = out.both(position.isHere, isPast); !pipe::constantOf(counts))
      after.push_back({position.slot, counts});
    if (isCandidate(position))
      isPast = --candidatesLeft == 0
                   ? out.constant(1, 1)
                   : out.either(isPast, out.both(isBound(header, *position.slot), position.isHere));
  }
  return after;
}

Value Editor::countBitsAfter(Header *header, SmallVector<Value> terms, unsigned width) {
  SmallVector<Position> counted;
  if (header)
    for (const Position &position : positionsAfter(*header))
      if (!position.slot->isAdded || rankOf(*position.slot->owner) == rankOf(*header))
        counted.push_back(position);
  // Which gap a header declared later fills makes no difference.
  for (Slot &slot : headers.slots)
    if (!header || (slot.isAdded && rankOf(*slot.owner) > rankOf(*header)))
      counted.push_back({&slot, out.read(slot.valid)});
  for (auto [slot, counts] : counted) {
    terms.push_back(out.gate(counts, slot->owner->fixedBits));
    if (Field bits = slot->parts.back(); slot->varbitValid)
      terms.push_back(out.select(counts, out.read(bits), out.constant(bits.getWidth(), 0)));
  }

  // A tree of sums, each as narrow as it can be.
  llvm::sort(terms, [](Value a, Value b) { return pipe::widthOf(a) < pipe::widthOf(b); });
  for (size_t next = 0; next + 1 < terms.size(); next += 2) {
    unsigned bits =
        std::min(std::max(pipe::widthOf(terms[next]), pipe::widthOf(terms[next + 1])) + 1, width);
    Value left = out.resize(terms[next], bits);
    terms.push_back(out.compute<arith::AddIOp>(left, out.resize(terms[next + 1], bits)));
  }
  return out.resize(terms.back(), width);
}

SmallVector<Editor::Summand> Editor::contentsAfter(Header &header) {
  SmallVector<Summand> summands;
  for (auto [slot, counts] : positionsAfter(header)) {
    SmallVector<Value> parts =
        llvm::map_to_vector(slot->parts, [&](Field part) { return out.read(part); });
    unsigned count = slot->owner->fixedCount();
    if (count != 0)
      summands.push_back({out.concat(ArrayRef(parts).take_front(count)),
                          out.gate(counts, slot->owner->fixedBits)});
    if (slot->varbitValid)
      summands.push_back({parts[count], out.select(counts, parts.back(),
                                                   out.constant(pipe::widthOf(parts.back()), 0))});
  }
  return summands;
}

void Editor::shareFields() {
  DenseMap<StringAttr, Field> replacements;
  SmallVector<Field> unused;
  for (Slot &slot : headers.slots)
    for (auto [part, field] : llvm::enumerate(slot.parts))
      if (slot.isAdded && !slot.diverged[part] && &slot == slot.owner->added.front()) {
        unused.push_back(field);
        field = replacements[unused.back().getSymNameAttr()] = slot.owner->parts[part];
      }
  if (unused.empty())
    return;
  out.program->walk([&](Operation *op) {
    if (auto read = dyn_cast<pipe::ReadOp>(op)) {
      if (Field shared = replacements.lookup(read.getFieldAttr().getAttr()))
        read.setFieldAttr(symbolOf(shared));
    } else if (auto write = dyn_cast<pipe::WriteOp>(op)) {
      if (replacements.contains(write.getFieldAttr().getAttr()))
        write.erase();
    }
  });
  for (Field field : unused)
    field.erase();
}

void Editor::emitAll() {
  shareFields();
  for (Slot &slot : headers.slots)
    if (slot.isAdded)
      headers.declareHeaders(slot);
  for (auto [slot, isHere] : layOut()) {
    // An emit tests the valid bit by itself.
    bool isOnlyValidity = isHere.getDefiningOp<pipe::ReadOp>();
    out.when(isOnlyValidity ? out.constant(1, 1) : isHere, [&] {
      out.add<pipe::EmitOp>(slot->fixedHeader.getSymName());
      if (slot->varbitHeader)
        out.add<pipe::EmitOp>(slot->varbitHeader.getSymName());
    });
  }
}

} // namespace braid::npl
