//===- PacketOps.cpp - Parsing, deparsing and sending ---------------------===//

#include "targets/asic-sim/state/SwitchState.h"
#include "targets/interpreter/Interpreter.h"

#include <cstring>

using namespace mlir;

namespace braid::sim {
namespace {

/// A parser that has not stopped by now never will.
constexpr uint32_t maxStatesVisited = 1 << 17;

/// A carried field is its index, then its words. Later ones win.
void carry(std::vector<uint64_t> &words, uint32_t index, const APInt &value) {
  words.push_back(index);
  words.insert(words.end(), value.getRawData(), value.getRawData() + value.getNumWords());
}

SmallVector<uint8_t> toBytes(const std::vector<bool> &bits) {
  SmallVector<uint8_t> bytes((bits.size() + 7) / 8);
  for (size_t at = 0; at < bits.size(); ++at)
    bytes[at / 8] |= bits[at] << (7 - at % 8);
  return bytes;
}

bool bitAt(const Bytes &bytes, uint64_t at) { return bytes.data[at / 8] >> (7 - at % 8) & 1; }

} // namespace

void Interpreter::startTrip() {
  emitted.clear();
  for (APInt &value : fields)
    value.clearAllBits();

  std::vector<uint64_t> carried(trip->carried.size / 8);
  if (!carried.empty())
    std::memcpy(carried.data(), trip->carried.data, trip->carried.size);
  for (ArrayRef<uint64_t> rest = carried; !rest.empty();) {
    APInt &value = fields[rest.consume_front()];
    value = APInt(value.getBitWidth(), rest.take_front(value.getNumWords()));
    rest = rest.drop_front(value.getNumWords());
  }

  for (pipe::InputOp input : pipelines[trip->gress].inputs) {
    uint64_t fact = trip->fact(Fact(input.getKind()));
    if (input.getDivisor() != 0)
      fact /= input.getDivisor();
    if (input.getModulus() != 0)
      fact %= input.getModulus();
    APInt &value = field(input.getFieldAttr());
    value = APInt(64, fact).zextOrTrunc(value.getBitWidth());
  }
}

void Interpreter::runParser(pipe::ParserOp parser) {
  auto current = cast<pipe::StateOp>(parser.getBody()->front());
  for (trip->statesVisited = 1; trip->statesVisited <= maxStatesVisited; ++trip->statesVisited) {
    StringAttr next =
        runState(current) ? nextState(current.getTransition()) : parser.getOnShortAttr();
    if (!next)
      return;
    current = states.at({parser, next});
  }
  trip->parserLooped = true;
}

bool Interpreter::runState(pipe::StateOp parserState) {
  for (Operation &op : parserState.getBody()->without_terminator()) {
    if (auto look = dyn_cast<pipe::PeekOp>(op)) {
      if (uint64_t{look.getOffset()} + pipe::widthOf(look) > bitsLeft())
        return false;
      define(look, peek(look.getOffset(), pipe::widthOf(look)));
    } else if (auto advance = dyn_cast<pipe::AdvanceOp>(op)) {
      if (numberOf(advance.getBits()) > bitsLeft())
        return false;
      trip->position += numberOf(advance.getBits());
    } else if (auto fill = dyn_cast<pipe::ExtractOp>(op)) {
      if (!extract(fill))
        return false;
    } else {
      execute(&op);
    }
  }
  return true;
}

APInt Interpreter::peek(uint64_t offset, unsigned bits) const {
  APInt value(bits, 0);
  for (unsigned at = 0; at < bits; ++at)
    value.setBitVal(bits - 1 - at, bitAt(trip->bytes, trip->position + offset + at));
  return value;
}

bool Interpreter::extract(pipe::ExtractOp op) {
  pipe::HeaderOp header = headers[indexOf(op.getHeaderAttr())];
  SmallVector<uint64_t> lengths;
  for (Attribute member : header.getFields())
    lengths.push_back(field(member).getBitWidth());
  if (header.getVariable()) {
    uint64_t &length = lengths[*header.getVariable()];
    length = std::min(length, numberOf(op.getVariableBits()));
  }
  if (llvm::sum_of(lengths) > bitsLeft())
    return false;

  for (auto [member, length] : llvm::zip(header.getFields(), lengths)) {
    field(member) = peek(0, length).zext(field(member).getBitWidth());
    trip->position += length;
  }
  if (header.getVariable())
    field(header.getLengthAttr()) = lengths[*header.getVariable()];
  field(header.getValidAttr()) = 1;
  return true;
}

StringAttr Interpreter::nextState(pipe::TransitionOp transition) {
  for (pipe::CaseOp row : transition.getCases().getOps<pipe::CaseOp>()) {
    APInt key = valueOf(transition.getKey());
    if (row.getValueSet() ? state.valueSet(indexOf(row.getValueSetAttr())).matches(key.getRawData())
                          : !(key ^ *row.getValue()).intersects(*row.getMask()))
      return row.getNextAttr();
  }
  return transition.getNextAttr();
}

SmallVector<uint8_t> Interpreter::withTail(std::vector<bool> bits) const {
  uint64_t at = trip->position;
  for (; at < uint64_t{trip->bytes.size} * 8 && (at % 8 != 0 || bits.size() % 8 != 0); ++at)
    bits.push_back(bitAt(trip->bytes, at));
  SmallVector<uint8_t> bytes = toBytes(bits);
  llvm::append_range(bytes,
                     trip->bytes.view().drop_front(std::min<uint64_t>(at / 8, trip->bytes.size)));
  return bytes;
}

void Interpreter::emit(pipe::EmitOp op) {
  pipe::HeaderOp header = headers[indexOf(op.getHeaderAttr())];
  if (field(header.getValidAttr()).isZero())
    return;
  for (auto [index, member] : llvm::enumerate(header.getFields())) {
    const APInt &value = field(member);
    unsigned bits = value.getBitWidth();
    if (header.getVariable() == index)
      bits = field(header.getLengthAttr()).getLimitedValue(bits);
    while (bits != 0)
      emitted.push_back(value[--bits]);
  }
}

void Interpreter::send(pipe::SendOp op) {
  Send &made = trip->addSend();
  made.content = Send::Content(op.getContent());
  made.next = Send::Next(op.getNext());
  made.destination = Send::Destination(op.getDestination());
  if (made.destination == Send::Destination::Bitmap) {
    APInt ports = valueOf(op.getTarget());
    unsigned size = (ports.getBitWidth() + 7) / 8;
    uint8_t *bitmap = made.bitmap.reset(size);
    ports = ports.zext(size * 8);
    for (unsigned at = 0; at < size; ++at)
      bitmap[at] = ports.extractBitsAsZExtValue(8, at * 8);
  } else if (op.getTarget()) {
    made.target = numberOf(op.getTarget());
  }
  if (op.getQueue())
    made.queue = numberOf(op.getQueue());
  if (op.getTruncate())
    made.truncate = numberOf(op.getTruncate());
  if (op.getParser())
    made.parser = indexOf(op.getParserAttr());

  std::vector<uint64_t> carried;
  for (Attribute kept : op.getKeptFields())
    carry(carried, indexOf(kept), field(kept));
  for (auto [set, value] : llvm::zip(op.getSetFields(), op.getValues()))
    carry(carried, indexOf(set), valueOf(value));
  made.carried.assign({reinterpret_cast<const uint8_t *>(carried.data()), carried.size() * 8});
}

void Interpreter::finishDeparsing() { trip->deparsed.assign(withTail(emitted)); }

} // namespace braid::sim
