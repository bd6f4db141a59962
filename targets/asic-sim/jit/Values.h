//===- Values.h - Reads operands and writes destinations ------------------===//

#pragma once

#include "proto/config.pb.h"
#include "targets/asic-sim/jit/Bits.h"
#include "targets/asic-sim/jit/Containers.h"

namespace braid::sim::jit {

/// The result of the match whose word is being generated.
struct RecordView {
  const BitLayout *parameters = nullptr;
  Value *address = nullptr;
  /// The record's words, if they are known already.
  llvm::ArrayRef<uint64_t> fixed;
};

/// The packet, for the parser state that is being generated.
struct PacketView {
  /// The byte that holds the position.
  Value *address = nullptr;
  /// The position within that byte, as an `i64`; null if it is always 0.
  Value *skew = nullptr;
};

/// Writes to containers, gathered so that each container is stored once.
class Writes {
public:
  bool overlaps(const v1::Operand &destination) const;
  /// `value` is as wide as the destination, which overlaps no earlier one.
  void add(const v1::Operand &destination, Bits value);
  /// Removes each container's writes. `bits` has 32, with zeros outside `mask`.
  void drain(llvm::function_ref<void(uint32_t container, uint32_t mask, const Bits &bits)> visit);

private:
  struct Part {
    uint32_t offset;
    Bits bits;
  };
  struct Target {
    uint32_t mask = 0;
    llvm::SmallVector<Part, 1> parts;
  };

  llvm::SmallMapVector<uint32_t, Target, 8> targets;
};

class Values {
public:
  Values(Builder &builder, Containers &containers) : builder(builder), containers(containers) {}

  void setRecord(RecordView view) { record = view; }
  void setPacket(PacketView view);

  /// Generates no code.
  Bits resolve(const v1::Operand &operand) const;
  Bits hit() const;

  /// Of at most 64 bits. The result is zero-extended to `typeFor(typeBits)`, and moved up by `low`.
  Known evaluate(const Bits &bits, uint32_t typeBits, uint32_t low = 0);
  Value *value(const Bits &bits) { return evaluate(bits, bits.size()).value; }
  Value *value(const v1::Operand &operand, uint32_t typeBits) {
    return evaluate(resolve(operand), typeBits).value;
  }
  /// Whether the operand's one bit is set.
  Value *test(const v1::Operand &operand) { return builder.isSet(value(operand, 1)); }

  /// As 64-bit words, least significant first.
  void storeWords(Bits bits, Value *base, uint64_t offset = 0);
  Bits loadWords(uint32_t bits, Value *base);
  /// As big-endian bytes, padded with zero bits. Up to seven bytes after them are overwritten.
  void storeBytes(Bits bits, Value *base);

  void commit(Writes &writes);

  /// What `body` yields if `condition` holds, else zeros. Either has `bits` bits.
  Bits orZeros(Value *condition, uint32_t bits, llvm::function_ref<Bits()> body);

private:
  struct Window {
    uint32_t start;
    Value *value;
  };

  void appendRecord(Bits &bits, uint32_t low, uint32_t count) const;
  /// The same bits, as a piece of a constant or of a computed word.
  Piece fetch(const Piece &piece);
  Piece fetchPacket(const Piece &piece);
  Known place(const Piece &piece, uint32_t typeBits, uint32_t low);

  Builder &builder;
  Containers &containers;
  RecordView record;
  PacketView packet;
  /// The last word that was loaded from the packet, which later reads of its block can share.
  std::optional<Window> window;
};

} // namespace braid::sim::jit
