//===- Values.cpp - Reads operands and writes destinations ----------------===//

#include "targets/asic-sim/jit/Values.h"

#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/state/Lookup.h"

namespace braid::sim::jit {

/// One load holds this many bits of the packet, wherever in a byte they and the position lie.
static constexpr uint32_t packetBitsPerLoad = 48;

bool Writes::overlaps(const v1::Operand &destination) const {
  return llvm::any_of(destination.slices(), [&](const v1::Slice &slice) {
    const auto *found = targets.find(slice.index());
    return found != targets.end() && (found->second.mask & maskOf(slice));
  });
}

void Writes::add(const v1::Operand &destination, Bits value) {
  for (const v1::Slice &slice : destination.slices()) {
    Target &target = targets[slice.index()];
    target.mask |= maskOf(slice);
    target.parts.push_back({slice.offset(), value.takeHigh(slice.bits())});
  }
}

void Writes::drain(llvm::function_ref<void(uint32_t, uint32_t, const Bits &)> visit) {
  for (auto &[container, target] : targets) {
    llvm::sort(target.parts, [](const Part &a, const Part &b) { return a.offset > b.offset; });
    Bits bits;
    for (const Part &part : target.parts) {
      bits.append(Bits::zeros(32 - bits.size() - part.bits.size() - part.offset));
      bits.append(part.bits);
    }
    bits.append(Bits::zeros(32 - bits.size()));
    visit(container, target.mask, bits);
  }
  targets.clear();
}

void Values::commit(Writes &writes) {
  writes.drain([&](uint32_t container, uint32_t mask, const Bits &bits) {
    containers.write(container, mask, evaluate(bits, 32));
  });
}

void Values::setPacket(PacketView view) {
  packet = view;
  window.reset();
}

void Values::appendRecord(Bits &bits, uint32_t low, uint32_t count) const {
  for (uint32_t end = low + count; end > low;) {
    uint32_t word = (end - 1) / 64;
    uint32_t start = std::max(low, word * 64);
    if (record.fixed.empty())
      bits.append(Piece{Piece::Record, end - start, start % 64, word});
    else
      bits.append(Piece{Piece::Constant, end - start, start % 64, 0, record.fixed[word]});
    end = start;
  }
}

Bits Values::hit() const {
  Bits bit;
  appendRecord(bit, 8 * offsetof(Record, outcome), 1);
  return bit;
}

Bits Values::resolve(const v1::Operand &operand) const {
  Bits bits;
  for (const v1::Slice &slice : operand.slices()) {
    switch (slice.source()) {
    case v1::Slice::CONTAINER:
      bits.append(Piece{Piece::Container, slice.bits(), slice.offset(), slice.index()});
      break;
    case v1::Slice::CONSTANT:
      bits.append(Piece{Piece::Constant, slice.bits(), 0, 0, slice.constant()});
      break;
    case v1::Slice::PACKET:
      bits.append(Piece{Piece::Packet, slice.bits(), slice.offset()});
      break;
    case v1::Slice::ACTION_DATA: {
      const BitField &field = record.parameters->fields[slice.index()];
      appendRecord(bits, 8 * sizeof(Record) + 64 * field.word + field.shift + slice.offset(),
                   slice.bits());
      break;
    }
    case v1::Slice::ENTRY:
      appendRecord(bits, 8 * offsetof(Record, entry) + slice.offset(), slice.bits());
      break;
    default:
      bits.append(hit());
    }
  }
  return bits;
}

Piece Values::fetchPacket(const Piece &piece) {
  uint32_t usable = packet.skew ? 57 : 64;
  if (!window || piece.offset < window->start ||
      piece.offset - window->start + piece.bits > usable ||
      llvm::cast<llvm::Instruction>(window->value)->getParent() != builder.GetInsertBlock()) {
    Value *word = builder.byteSwap(builder.load(64, packet.address, piece.offset / 8));
    window = {piece.offset / 8 * 8, packet.skew ? builder.CreateShl(word, packet.skew) : word};
  }
  uint32_t below = 64 - (piece.offset - window->start) - piece.bits;
  return {Piece::Computed, piece.bits, below, 0, ~uint64_t{0}, window->value};
}

Piece Values::fetch(const Piece &piece) {
  Piece word = {Piece::Computed, piece.bits, piece.offset, 0, ~uint64_t{0}};
  switch (piece.source) {
  case Piece::Container: {
    uint32_t mask = lowBits(piece.bits) << piece.offset;
    word.ones = containers.ones(piece.index);
    if (!(word.ones & mask))
      return {Piece::Constant, piece.bits};
    word.value = containers.read(piece.index, mask);
    return word;
  }
  case Piece::Record: {
    uint32_t byte = std::min(piece.offset / 8, 4U);
    bool isNarrow = piece.offset + piece.bits <= 8 * byte + 32;
    byte = isNarrow ? byte : 0;
    word.offset -= 8 * byte;
    word.value = builder.load(isNarrow ? 32 : 64, record.address, 8 * piece.index + byte);
    return word;
  }
  case Piece::Packet:
    return fetchPacket(piece);
  case Piece::Computed:
    if (std::optional<uint64_t> constant = constantOf(piece.value))
      return {Piece::Constant, piece.bits, piece.offset, 0, *constant};
    return piece;
  default:
    return piece;
  }
}

Known Values::place(const Piece &piece, uint32_t typeBits, uint32_t low) {
  uint64_t field = lowBits(piece.bits) << low;
  uint64_t ones = piece.value ? piece.ones & lowBits(widthOf(piece.value)) : piece.ones;
  ones = low > piece.offset ? ones << (low - piece.offset) : ones >> (piece.offset - low);
  if (!piece.value || !(ones & field))
    return {nullptr, ones & field};

  Value *value = builder.shiftRight(piece.value, piece.offset - std::min(piece.offset, low));
  value = builder.shiftLeft(builder.resize(value, typeBits), low - std::min(piece.offset, low));
  if (ones & ~field & lowBits(widthOf(value)))
    value = builder.mask(value, field);
  return {value, ones & field};
}

Known Values::evaluate(const Bits &bits, uint32_t typeBits, uint32_t low) {
  Known result = {llvm::ConstantInt::get(builder.typeFor(typeBits), 0)};
  uint64_t constant = 0;
  low += bits.size();
  auto add = [&](const Piece &piece) {
    low -= piece.bits;
    Known part = place(fetch(piece), typeBits, low);
    result.ones |= part.ones;
    if (part.value)
      result.value = builder.bitOr(result.value, part.value);
    else
      constant |= part.ones;
  };
  for (const Piece &piece : bits.pieces()) {
    if (piece.source != Piece::Packet || piece.bits <= packetBitsPerLoad) {
      add(piece);
      continue;
    }
    add(piece.trimmed(0, 32));
    add(piece.trimmed(piece.bits - 32, 0));
  }
  result.value = builder.bitOr(result.value, builder.constantLike(result.value, constant));
  return result;
}

void Values::storeWords(Bits bits, Value *base, uint64_t offset) {
  for (uint64_t word = wordsFor(bits.size()); word-- > 0;)
    builder.store(evaluate(bits.takeLimb(), 64).value, base, offset + 8 * word);
}

Bits Values::loadWords(uint32_t bits, Value *base) {
  Bits result;
  for (uint64_t word = wordsFor(bits); word-- > 0;) {
    uint32_t count = std::min<uint64_t>(64, bits - 64 * word);
    result.append(Bits::of(builder.load(count, base, 8 * word), count, lowBits(count)));
  }
  return result;
}

void Values::storeBytes(Bits bits, Value *base) {
  for (uint64_t offset = 0; bits.size() > 0; offset += 8) {
    uint32_t count = std::min(bits.size(), 64U);
    uint32_t width = builder.typeFor(count)->getBitWidth();
    Value *word = evaluate(bits.takeHigh(count), width, width - count).value;
    builder.store(builder.byteSwap(word), base, offset);
  }
}

Bits Values::orZeros(Value *condition, uint32_t bits, llvm::function_ref<Bits()> body) {
  if (std::optional<uint64_t> known = constantOf(condition))
    return *known ? body().resized(bits) : Bits::zeros(bits);

  BasicBlock *skipping = builder.GetInsertBlock();
  BasicBlock *running = nullptr;
  llvm::SmallVector<std::pair<Known, uint32_t>> limbs;
  builder.when(condition, [&] {
    for (Bits rest = body().resized(bits); rest.size() > 0;) {
      Bits limb = rest.takeLimb();
      limbs.push_back({evaluate(limb, limb.size()), limb.size()});
    }
    running = builder.GetInsertBlock();
  });

  Bits result;
  for (auto [limb, size] : limbs) {
    llvm::PHINode *phi = builder.CreatePHI(limb.value->getType(), 2);
    phi->addIncoming(limb.value, running);
    phi->addIncoming(builder.constantLike(phi, 0), skipping);
    result.append(Bits::of(phi, size, limb.ones));
  }
  return result;
}

} // namespace braid::sim::jit
