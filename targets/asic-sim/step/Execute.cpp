//===- Execute.cpp - What each instruction does ---------------------------===//

#include "targets/asic-sim/step/Execute.h"

#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/state/Hashes.h"
#include "targets/asic-sim/state/SwitchState.h"
#include "targets/asic-sim/step/PacketBits.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

namespace braid::sim {
namespace {

using llvm::APInt;

APInt runAlu(v1::Opcode opcode, const APInt &a, const APInt &b) {
  unsigned bits = a.getBitWidth();
  switch (opcode) {
  case v1::ADD:
    return a + b;
  case v1::SUBTRACT:
    return a - b;
  case v1::AND:
    return a & b;
  case v1::OR:
    return a | b;
  case v1::XOR:
    return a ^ b;
  case v1::MIN:
    return llvm::APIntOps::umin(a, b);
  case v1::MAX:
    return llvm::APIntOps::umax(a, b);
  case v1::MIN_SIGNED:
    return llvm::APIntOps::smin(a, b);
  case v1::MAX_SIGNED:
    return llvm::APIntOps::smax(a, b);
  case v1::ADD_SATURATING:
    return a.uadd_sat(b);
  case v1::SUBTRACT_SATURATING:
    return a.usub_sat(b);
  case v1::ADD_SATURATING_SIGNED:
    return a.sadd_sat(b);
  case v1::SUBTRACT_SATURATING_SIGNED:
    return a.ssub_sat(b);
  case v1::SHIFT_LEFT:
    return a.shl(b.getLimitedValue(bits));
  case v1::SHIFT_RIGHT:
    return a.lshr(b.getLimitedValue(bits));
  case v1::SHIFT_RIGHT_SIGNED:
    return a.ashr(b.getLimitedValue(bits));
  case v1::MULTIPLY:
    return a * b;
  case v1::DIVIDE:
    return b.isZero() ? APInt::getAllOnes(bits) : a.udiv(b);
  case v1::REMAINDER:
    return b.isZero() ? a : a.urem(b);
  default:
    return APInt(1, compare(opcode, a, b));
  }
}

uint64_t runHash(const v1::Instruction &instruction, OperandReader read, const Trip &trip) {
  const v1::Hash &hash = instruction.hash();
  HashInput input;
  for (auto [index, source] : llvm::enumerate(instruction.sources())) {
    APInt value = read(source);
    for (const v1::Hash::VariableSource &variable : hash.variable_sources())
      if (variable.source() == index)
        value = value.trunc(read(variable.bits()).getLimitedValue(value.getBitWidth()));
    if (value.getBitWidth() > 0)
      input.append(value);
  }
  if (hash.with_payload()) {
    llvm::SmallVector<uint8_t, 256> payload(trip.bytes.size + 1);
    BitWriter writer(payload.data());
    writer.appendTail(trip.bytes, trip.position);
    input.appendBytes(llvm::ArrayRef(payload).take_front(writer.bytes()));
  }
  uint64_t result = hashBytes(hash.algorithm(), input.bytes());
  if (!hash.has_modulus())
    return result;
  uint64_t modulus = read(hash.modulus()).getZExtValue();
  return modulus == 0 ? 0 : result % modulus;
}

APInt sumOf(const v1::Atom::Sum &sum, const APInt &cell, OperandReader read, unsigned bits) {
  APInt value = sum.state() ? cell : APInt(bits, 0);
  if (sum.has_add())
    value += read(sum.add());
  if (sum.has_subtract())
    value -= read(sum.subtract());
  return value;
}

APInt runAtom(const v1::Atom &atom, const APInt &cell, OperandReader read) {
  uint32_t outcomes = 0;
  for (auto [index, predicate] : llvm::enumerate(atom.predicates())) {
    unsigned bits = bitsOf(predicate, cell.getBitWidth());
    if (compare(predicate.comparison(), sumOf(predicate.left(), cell, read, bits),
                sumOf(predicate.right(), cell, read, bits)))
      outcomes |= 1U << index;
  }
  for (const v1::Atom::Arm &arm : atom.arms())
    if (((outcomes ^ arm.value()) & arm.mask()) == 0)
      return sumOf(arm.result(), cell, read, cell.getBitWidth());
  return cell;
}

APInt runRegister(const v1::Instruction &instruction, OperandReader read, Register &cells) {
  uint64_t index = read(instruction.sources(0)).getZExtValue();
  APInt old = cells.read(index);
  if (instruction.opcode() == v1::REGISTER_READ || index >= cells.info.size())
    return old;
  APInt updated = instruction.opcode() == v1::REGISTER_WRITE
                      ? read(instruction.sources(1))
                      : runAtom(instruction.atom(), old, read);
  cells.write(index, updated);
  return instruction.atom().yields_new() ? updated : old;
}

Notice runProbe(const v1::Instruction &instruction, OperandReader read, const v1::Config &config) {
  const v1::Probe &probe = instruction.probe();
  Notice notice;
  notice.kind = probe.fatal() ? Notice::Kind::Failure : Notice::Kind::Log;
  if (probe.origin().line() > 0) {
    notice.file = config.source_files(probe.origin().file());
    notice.line = probe.origin().line();
  }
  int next = 0;
  for (llvm::StringRef rest = probe.format(); !rest.empty();) {
    bool hasSource = next < instruction.sources_size();
    bool isHex = hasSource && rest.consume_front("{x}");
    if (isHex || (hasSource && rest.consume_front("{}"))) {
      APInt value = read(instruction.sources(next++));
      notice.text += llvm::StringRef(llvm::toString(value, isHex ? 16 : 10, false)).lower();
    } else {
      notice.text += rest.front();
      rest = rest.drop_front();
    }
  }
  return notice;
}

APInt runUnit(const v1::Instruction &instruction, OperandReader read, Machine machine, Trip &trip) {
  auto source = [&](int index) { return read(instruction.sources(index)); };
  SwitchState &state = machine.state;
  uint32_t object = instruction.object();
  switch (instruction.opcode()) {
  case v1::HASH:
    return APInt(64, runHash(instruction, read, trip));
  case v1::RANDOM:
    return state.randomStream(object).between(source(0), source(1));
  case v1::COUNT:
    state.counter(object).count(source(0).getZExtValue(), trip.facts.length);
    return APInt::getZeroWidth();
  case v1::METER:
    return APInt(32, state.meter(object).mark(
                         source(0).getZExtValue(), source(1).getZExtValue(), trip.facts.length,
                         trip.fact(Fact::TripTime, machine.program.timing.clock)));
  case v1::DIGEST: {
    Notice notice = {Notice::Kind::Digest, object};
    for (const v1::Operand &field : instruction.sources())
      notice.fields.push_back(read(field));
    trip.notices.push_back(std::move(notice));
    return APInt::getZeroWidth();
  }
  case v1::LOG:
    trip.notices.push_back(runProbe(instruction, read, machine.program.config));
    return APInt::getZeroWidth();
  case v1::EXTRACT:
    return readPacket(trip.bytes, trip.position, source(0).getLimitedValue(bitsLeft(trip)));
  default:
    return runRegister(instruction, read, state.registerArray(object));
  }
}

} // namespace

APInt execute(const v1::Instruction &instruction, OperandReader read, Machine machine, Trip &trip) {
  auto source = [&](int index) { return read(instruction.sources(index)); };
  unsigned bits = bitsOf(instruction.destination());
  v1::Opcode opcode = instruction.opcode();
  if (opcode >= v1::HASH) {
    if (instruction.has_guard() && read(instruction.guard()).isZero())
      return APInt(bits, 0);
    return runUnit(instruction, read, machine, trip).zextOrTrunc(bits);
  }
  if (bits == 0)
    return APInt::getZeroWidth();
  if (opcode == v1::MOVE)
    return source(0);
  if (opcode == v1::SELECT)
    return source(source(0).isOne() ? 1 : 2);
  if (opcode == v1::SIGN_EXTEND)
    return source(0).sext(bits);
  return runAlu(opcode, source(0), source(1));
}

bool compare(v1::Opcode opcode, const APInt &left, const APInt &right) {
  switch (opcode) {
  case v1::EQUAL:
    return left == right;
  case v1::NOT_EQUAL:
    return left != right;
  case v1::LESS:
    return left.ult(right);
  case v1::LESS_EQUAL:
    return left.ule(right);
  case v1::LESS_SIGNED:
    return left.slt(right);
  default:
    return left.sle(right);
  }
}

bool holds(const v1::Condition &condition, OperandReader read) {
  return llvm::any_of(condition.terms(), [&](const v1::Condition::Term &term) {
    return llvm::all_of(term.comparisons(), [&](const v1::Condition::Comparison &test) {
      return compare(test.opcode(), read(test.left()), read(test.right()));
    });
  });
}

} // namespace braid::sim
