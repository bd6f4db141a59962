//===- RunningSum.cpp - A checksum that is fed piece by piece -------------===//

#include "passes/lower-p4/psa/RunningSum.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::HashAlgorithm;

/// Each piece copies the inputs before it, which an unrolled loop must not make quadratic.
constexpr size_t maxJoinedInputs = 256;

Datum detach(PipeBuilder &out, const Datum &data, bool isComplemented) {
  SmallVector<Leaf> leaves;
  for (auto [slot, leaf] : llvm::zip(out.layouts.slotsOf(data.type), data.leaves)) {
    Value bits = out.valueOf(leaf);
    leaves.push_back(
        out.leafOf(bits && isComplemented && slot.isOnWire() ? out.complement(bits) : bits));
  }
  return out.makeDatum(data.type, leaves);
}

static unsigned stateWidth(HashAlgorithm algorithm, unsigned resultWidth) {
  if (algorithm == HashAlgorithm::Identity)
    return std::max(1U, resultWidth);
  return algorithm == HashAlgorithm::Crc32 ? 32 : 16;
}

RunningSum::RunningSum(Lowering &core, StringRef name, HashAlgorithm algorithm, unsigned width)
    : core(core), out(core.out), algorithm(algorithm),
      state(out.allocateField(name, stateWidth(algorithm, width), /*isLocal=*/true)) {}

pipe::HashOp RunningSum::wholeHash() {
  if (!last || state.lastWrite != lastWrite ||
      !last->getParentRegion()->isAncestor(out.getInsertionBlock()->getParent()))
    return {};
  return last;
}

/// Both CRCs are reflected, and their final XOR equals their initial value. So to go on from a
/// result is to XOR its bytes, lowest first, into the data; any that are left over shift down.
Value RunningSum::continueCrc(Value bits) {
  Value before = out.read(state);
  unsigned width = pipe::widthOf(bits), used = std::min(width, state.width);
  SmallVector<Value> bytes;
  for (unsigned low = 0; low < used; low += 8)
    bytes.push_back(out.slice(before, low, 8));
  Value head = out.apply<arith::XOrIOp>(out.slice(bits, width - used, used), out.concat(bytes));
  Value input = out.concat({head, width > used ? out.slice(bits, 0, width - used) : Value()});
  Value crc = core.hash({algorithm, out.scalar(input.getType(), input), state.width});
  if (used == state.width)
    return crc;
  return out.apply<arith::XOrIOp>(
      crc, out.resize(out.slice(before, used, state.width - used), state.width));
}

static void prepend(pipe::HashOp hash, ValueRange inputs, ArrayRef<int32_t> variable,
                    ValueRange lengths) {
  SmallVector<int32_t> positions(variable);
  for (int32_t position : hash.getVariable().value_or(ArrayRef<int32_t>()))
    positions.push_back(position + inputs.size());
  if (!positions.empty())
    hash.setVariable(positions);
  auto join = [](ValueRange front, ValueRange back) {
    SmallVector<Value> joined(front);
    llvm::append_range(joined, back);
    return joined;
  };
  hash.getInputsMutable().assign(join(inputs, hash.getInputs()));
  hash.getLengthsMutable().assign(join(lengths, hash.getLengths()));
}

void RunningSum::add(const Datum &data, bool isSubtracted) {
  ArrayRef<Slot> slots = out.layouts.slotsOf(data.type);
  unsigned fixedBits = 0, unit = algorithm == HashAlgorithm::Csum16 ? 16 : 8;
  bool hasVarbit = false;
  for (Slot slot : slots) {
    fixedBits += slot.role == Role::Data ? slot.width : 0;
    hasVarbit |= slot.role == Role::VariableData;
  }
  if (fixedBits % unit != 0) {
    core.error() << "this checksum takes data in multiples of " << unit << " bits, and this has "
                 << fixedBits;
    return;
  }
  if (fixedBits == 0 && !hasVarbit)
    return;

  Datum piece = detach(out, data, isSubtracted);
  pipe::HashOp earlier = wholeHash();
  if (earlier && earlier.getInputs().size() > maxJoinedInputs)
    earlier = {};
  bool isWhole = earlier || (state.known && state.known.getValue().isZero());
  if (algorithm == HashAlgorithm::Csum16 || (isWhole && algorithm != HashAlgorithm::Identity)) {
    Value sum = isWhole ? Value() : out.read(state);
    last = core.hash({algorithm, piece, state.width}).getDefiningOp<pipe::HashOp>();
    if (earlier)
      prepend(last, earlier.getInputs(), earlier.getVariable().value_or(ArrayRef<int32_t>()),
              earlier.getLengths());
    else if (sum)
      prepend(last, sum, {}, {});
    out.write(state, algorithm == HashAlgorithm::Csum16 ? out.complement(last) : last.getResult());
    lastWrite = state.lastWrite;
    return;
  }
  if (hasVarbit) {
    core.error() << "a `varbit` can be added only to a one's complement sum, or to a CRC whose "
                    "earlier data was added on the same path, in the same state or control";
    return;
  }
  SmallVector<Value> parts;
  for (auto [slot, leaf] : llvm::zip(slots, piece.leaves))
    if (slot.isOnWire())
      parts.push_back(out.valueOf(leaf));
  Value bits = out.concat(parts);
  out.write(state, algorithm == HashAlgorithm::Identity
                       ? out.resize(out.concat({out.read(state), bits}), state.width)
                       : continueCrc(bits));
}

Value RunningSum::result() {
  if (pipe::HashOp whole = wholeHash())
    return whole;
  Value value = out.read(state);
  return algorithm == HashAlgorithm::Csum16 ? out.complement(value) : value;
}

} // namespace braid::lower_p4
