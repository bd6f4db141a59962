//===- GenerateDeparser.cpp - Code for checksums, sends and emits ---------===//

#include "targets/asic-sim/jit/Generator.h"

namespace braid::sim::jit {
namespace {

template <typename Message>
Value *conditionOf(Generator &generator, const Message &message) {
  return message.has_condition() ? generateCondition(generator, message.condition())
                                 : generator.builder.getTrue();
}

/// Equal for equal messages, as these have no maps.
std::string identityOf(bool isPresent, const google::protobuf::MessageLite &message) {
  return isPresent ? "+" + message.SerializeAsString() : "";
}

/// As `Bytes::reset`, of the buffer at that address.
Value *resetBytes(Builder &builder, Value *base, size_t offset, Value *size) {
  Value *room = builder.load(32, base, offset + offsetof(Bytes, room));
  builder.rarely(builder.CreateICmpUGT(builder.add(size, builder.getInt32(Bytes::slack)), room),
                 [&] { builder.call(growBytes, builder.at(base, offset), size); });
  builder.store(size, base, offset + offsetof(Bytes, size));
  return builder.loadPointer(base, offset + offsetof(Bytes, data));
}

void generateChecksums(Generator &generator) {
  for (const v1::Deparser::Checksum &checksum : generator.pipeline.deparser().checksums()) {
    generator.containers.beginStage();
    generator.builder.when(conditionOf(generator, checksum), [&] {
      Writes writes;
      writes.add(checksum.instruction().destination(),
                 generateInstruction(generator, checksum.instruction()));
      generator.values.commit(writes);
    });
  }
}

//===----------------------------------------------------------------------===//
// Sends
//===----------------------------------------------------------------------===//

/// The container of which `bits` is a copy, if there is one.
std::optional<uint32_t> copiedContainer(const Containers &containers, const Bits &bits) {
  std::optional<uint32_t> source;
  uint32_t low = bits.size();
  uint32_t copied = 0;
  for (const Piece &piece : bits.pieces()) {
    low -= piece.bits;
    if (piece.source == Piece::Constant && piece.ones == 0)
      continue;
    if (piece.source != Piece::Container || piece.offset != low ||
        source.value_or(piece.index) != piece.index)
      return std::nullopt;
    source = piece.index;
    copied |= lowBits(piece.bits) << low;
  }
  return source && !(containers.ones(*source) & ~copied) ? source : std::nullopt;
}

void generateCarries(Generator &generator, const v1::Send &send, const LoadedPipeline &next,
                     Value *slots) {
  Builder &builder = generator.builder;
  Containers &containers = generator.containers;
  std::vector<uint32_t> ones(next.carried.size());
  llvm::CallInst *zeroing =
      builder.CreateMemSet(slots, builder.getInt8(0), uint64_t{0}, llvm::Align(4));
  // The slots that every packet fills need no zeroing first.
  llvm::BitVector filled(next.carried.size());
  bool isGuarded = false;
  Writes writes;
  auto commit = [&] {
    SlotCopier copier(builder, slots, containers.frame());
    writes.drain([&](uint32_t container, uint32_t mask, const Bits &bits) {
      uint32_t slot = next.carriedSlots[container];
      std::optional<uint32_t> source = copiedContainer(containers, bits);
      if (source && !(ones[slot] & ~mask))
        copier.copy(4 * slot, containers.offsetOf(*source));
      else
        updateSlot(builder, slots, 4 * slot, ones[slot], mask, generator.values.evaluate(bits, 32));
      if (ones[slot] == 0 && !isGuarded)
        filled.set(slot);
      ones[slot] |= mask;
    });
    copier.flush();
  };

  auto guardOf = [](const v1::Send::Carry &carry) {
    return identityOf(carry.has_guard(), carry.guard());
  };
  for (auto first = send.carries().begin(), end = first; first != send.carries().end();
       first = end) {
    std::string guard = guardOf(*first);
    end = std::find_if(first, send.carries().end(),
                       [&](const v1::Send::Carry &carry) { return guardOf(carry) != guard; });
    isGuarded = first->has_guard();
    builder.when(isGuarded ? generator.values.test(first->guard()) : builder.getTrue(), [&] {
      for (const v1::Send::Carry &carry : llvm::make_range(first, end)) {
        if (writes.overlaps(carry.destination()))
          commit();
        writes.add(carry.destination(), generator.values.resolve(carry.source()));
      }
      commit();
    });
  }

  Builder::InsertPointGuard keep(builder);
  builder.SetInsertPoint(zeroing);
  if (filled.all())
    return (void)zeroing->eraseFromParent();
  uint64_t from = filled.find_first_unset();
  zeroing->setArgOperand(0, builder.at(slots, 4 * from));
  zeroing->setArgOperand(2, builder.getInt64(4 * (filled.find_last_unset() + 1 - from)));
}

/// As `Trip::addSend`, but for the defaults.
Value *addSendTo(Generator &generator, bool isFirst) {
  Builder &builder = generator.builder;
  Value *count = builder.at(generator.trip, offsetof(Trip, sendCount));
  return builder.either(
      isFirst ? builder.getFalse() : builder.isSet(builder.load(32, count)),
      [&] { return builder.call(addSend, generator.trip); },
      [&] {
        builder.store(builder.getInt32(1), count);
        return builder.loadPointer(generator.trip, offsetof(Trip, firstSend));
      });
}

Send::Route routeOf(const v1::Send &send) {
  if (send.has_truncate() || send.content() == v1::Send::RECEIVED)
    return Send::Route::Other;
  if (send.next() == v1::Send::EGRESS && send.destination() == v1::Send::PORT)
    return Send::Route::ToQueue;
  bool isToWire = send.next() == v1::Send::WIRE && send.destination() == v1::Send::DIRECT;
  return isToWire && send.content() == v1::Send::DEPARSED ? Send::Route::ToWire
                                                          : Send::Route::Other;
}

void generateSend(Generator &generator, const v1::Send &config, uint32_t index) {
  Builder &builder = generator.builder;
  Values &values = generator.values;
  Value *send = addSendTo(generator, index == 0);
  bool isBitmap = config.destination() == v1::Send::BITMAP;
  builder.store(builder.getInt8(config.content()), send, offsetof(Send, content));
  builder.store(builder.getInt8(config.next()), send, offsetof(Send, next));
  builder.store(builder.getInt8(config.destination()), send, offsetof(Send, destination));
  builder.store(builder.getInt8(static_cast<uint8_t>(routeOf(config))), send,
                offsetof(Send, route));
  builder.store(isBitmap ? builder.getInt32(0) : values.value(config.target(), 32), send,
                offsetof(Send, target));
  builder.store(values.value(config.queue(), 32), send, offsetof(Send, queue));
  builder.store(builder.getInt32(config.has_parser() ? config.parser() : noParser), send,
                offsetof(Send, parser));
  Value *truncate = builder.getInt64(noTruncation);
  if (config.has_truncate())
    truncate = builder.min(values.value(config.truncate(), 64), truncate);
  builder.store(builder.resize(truncate, 32), send, offsetof(Send, truncate));
  builder.store(builder.getInt32(index), send, offsetof(Send, index));

  if (isBitmap) {
    Bits bitmap = values.resolve(config.target());
    values.storeWords(bitmap, resetBytes(builder, send, offsetof(Send, bitmap),
                                         builder.getInt32((bitmap.size() + 7) / 8)));
  }
  if (config.carries().empty())
    return builder.store(builder.getInt32(0), send, offsetof(Send, carried.size));
  const LoadedPipeline &next =
      generator.machine.program.pipelines[config.next() == v1::Send::INGRESS ? Ingress : Egress];
  uint64_t bytes = 4 * next.carried.size();
  Value *slots = resetBytes(builder, send, offsetof(Send, carried), builder.getInt32(bytes));
  generateCarries(generator, config, next, slots);
}

//===----------------------------------------------------------------------===//
// Emits
//===----------------------------------------------------------------------===//

/// Neighbouring emits of fixed length under one condition, or one emit of variable length.
struct EmitGroup {
  const v1::Deparser::Emit *first;
  Bits data;
};

std::vector<EmitGroup> groupEmits(Generator &generator) {
  std::vector<EmitGroup> groups;
  std::string lastCondition;
  for (const v1::Deparser::Emit &emit : generator.pipeline.deparser().emits()) {
    std::string condition = identityOf(emit.has_condition(), emit.condition());
    if (groups.empty() || emit.has_bits() || groups.back().first->has_bits() ||
        condition != lastCondition)
      groups.push_back({&emit});
    groups.back().data.append(generator.values.resolve(emit.data()));
    lastCondition = std::move(condition);
  }
  return groups;
}

void copyTail(Generator &generator, Value *out, Value *headerBytes) {
  Builder &builder = generator.builder;
  Value *trip = generator.trip;
  Value *size = builder.load(32, trip, offsetof(Trip, bytes.size));
  Value *start =
      builder.min(builder.shiftRight(builder.load(32, trip, offsetof(Trip, position)), 3), size);
  Value *tailBytes = builder.resize(builder.CreateSub(size, start), 64);
  builder.store(builder.resize(builder.add(headerBytes, tailBytes), 32), trip,
                offsetof(Trip, deparsed.size));
  Value *tail =
      builder.at(builder.loadPointer(trip, offsetof(Trip, bytes.data)), builder.resize(start, 64));
  Value *to = builder.at(out, headerBytes);
  auto copy = [&](Value *bytes) {
    builder.CreateMemCpy(to, llvm::Align(1), tail, llvm::Align(1), bytes);
    return bytes;
  };
  // A copy of fixed length takes no call.
  Value *slack = builder.getInt64(Bytes::slack);
  builder.either(
      builder.CreateICmpULE(tailBytes, slack), [&] { return copy(slack); },
      [&] { return copy(tailBytes); });
}

void generateEmits(Generator &generator) {
  Builder &builder = generator.builder;
  uint32_t mostBytes = generator.machine.program.pipelines[generator.gress].emittedBytes;
  Value *out = resetBytes(builder, generator.trip, offsetof(Trip, deparsed),
                          builder.add(builder.load(32, generator.trip, offsetof(Trip, bytes.size)),
                                      builder.getInt32(mostBytes + 1)));

  // It counts bytes up to the first emit that may end within one, and bits from there on.
  Value *end = builder.variable(builder.getInt64Ty());
  builder.store(builder.getInt64(0), end);
  bool countsBits = false;
  auto countBits = [&] {
    if (!std::exchange(countsBits, true))
      builder.store(builder.shiftLeft(builder.load(64, end), 3), end);
  };

  std::vector<EmitGroup> groups = groupEmits(generator);
  // Of many headers a packet has few, and it is quicker to fall through the tests of the others.
  constexpr size_t manyHeaders = 12;
  auto when = groups.size() >= manyHeaders ? &Builder::rarely : &Builder::when;
  for (const EmitGroup &group : groups) {
    const v1::Deparser::Emit &emit = *group.first;
    if (emit.has_bits() || group.data.size() % 8 != 0)
      countBits();
    (builder.*when)(conditionOf(generator, emit), [&] {
      Value *start = builder.load(64, end);
      if (countsBits) {
        Value *count = emit.has_bits() ? generator.values.value(emit.bits(), 64) : nullptr;
        return builder.store(generateAppend(generator, out, start, group.data, count), end);
      }
      builder.store(builder.add(start, builder.getInt64(group.data.size() / 8)), end);
      generator.values.storeBytes(group.data, builder.at(out, start));
    });
  }
  if (!countsBits && staysOnBytes(generator.machine.program))
    return copyTail(generator, out, builder.load(64, end));
  countBits();
  builder.call(appendTail, generator.trip, builder.load(64, end));
}

} // namespace

void generateDeparser(Generator &generator) {
  Builder &builder = generator.builder;
  generateChecksums(generator);
  generator.containers.beginStage();

  Value *needsBytes = builder.getFalse();
  for (auto entry : llvm::enumerate(generator.pipeline.deparser().sends())) {
    const v1::Send &send = entry.value();
    Value *condition = conditionOf(generator, send);
    if (send.content() == v1::Send::DEPARSED)
      needsBytes = builder.bitOr(needsBytes, condition);
    builder.when(condition, [&] { generateSend(generator, send, entry.index()); });
  }
  builder.when(needsBytes, [&] { generateEmits(generator); });
}

} // namespace braid::sim::jit
