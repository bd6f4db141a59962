//===- Legalize.cpp - Make each op an instruction that the chip has -------===//
//
// An op that the chip lacks, or has only for fewer bits, is rewritten in terms of
// simpler ones, which are then legalized in turn.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/analysis/Target.h"
#include "passes/parallelize/Pieces.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"
#include "proto/ChipGeometry.h"

using namespace mlir;
using Comparing = arith::CmpIPredicate;

namespace braid::pipe {
namespace {

/// Past these, the temporaries or the stages are more than any chip has.
constexpr unsigned maxPartialProducts = 64;
constexpr unsigned maxQuotientBits = 16;

unsigned widestOf(Operation *op) {
  unsigned widest = op->getNumResults() == 0 ? 0 : widthOf(op->getResult(0));
  for (Value operand : op->getOperands())
    widest = std::max(widest, widthOf(operand));
  return widest;
}

/// The bits up to the highest that can be set.
unsigned activeBits(Value value) {
  unsigned bits = widthOf(value);
  for (const Piece &piece : piecesOf(value)) {
    if (!piece.isConstant())
      break;
    unsigned zeros =
        piece.source ? constantOf(piece.source)->extractBits(piece.width, piece.low).countl_zero()
                     : piece.width;
    bits -= zeros;
    if (zeros < piece.width)
      break;
  }
  return std::max(bits, 1U);
}

class Expander {
public:
  Expander(Operation *op, const v1::Chip &chip)
      : op(op), chip(chip), builder(op), loc(op->getLoc()) {}

  /// Null if there is no way.
  Value expand(v1::Opcode opcode);

private:
  template <typename Op, typename... Arguments>
  Value make(Arguments... arguments) {
    return builder.createOrFold<Op>(loc, arguments...);
  }
  Value constant(const APInt &value) { return makeConstant(builder, loc, value); }
  Value constant(unsigned width, uint64_t value) {
    return makeConstant(builder, loc, width, value);
  }
  Value slice(Value value, unsigned low, unsigned width) {
    return makeSlice(builder, loc, value, low, width);
  }
  Value from(Value value, unsigned low) { return slice(value, low, widthOf(value) - low); }
  Value resize(Value value, unsigned width) { return makeResize(builder, loc, value, width); }
  Value concat(ValueRange parts) { return makeConcat(builder, loc, parts); }
  Value compare(Comparing how, Value left, Value right) {
    return make<arith::CmpIOp>(how, left, right);
  }
  Value select(Value bit, Value ifTrue, Value ifFalse) {
    return make<arith::SelectOp>(bit, ifTrue, ifFalse);
  }
  /// 0 if the chip lacks the instruction.
  unsigned widestFor(v1::Opcode opcode) const;

  Value shiftBy(v1::Opcode opcode, Value value, uint64_t amount);
  Value shift(v1::Opcode opcode, Value value, Value amount);
  Value splitBitwise(unsigned chunk);
  Value splitSum(bool isAdd, Value left, Value right, unsigned chunk);
  Value splitComparison(arith::CmpIOp test, unsigned chunk);
  Value saturate(bool isAdd, bool isSigned, Value left, Value right);
  Value total(ArrayRef<Value> values);
  Value multiply(Value left, Value right);
  Value divide(bool wantsQuotient, Value dividend, Value divisor);

  Operation *op;
  const v1::Chip &chip;
  OpBuilder builder;
  Location loc;
};

unsigned Expander::widestFor(v1::Opcode opcode) const {
  unsigned widest = 0;
  for (const v1::Chip::Instruction &instruction : chip.stage().instructions())
    if (instruction.opcode() == opcode)
      widest = std::max(widest, instruction.max_bits() == 0 ? ~0U : instruction.max_bits());
  return widest;
}

Value Expander::shiftBy(v1::Opcode opcode, Value value, uint64_t amount) {
  unsigned width = widthOf(value);
  if (amount == 0)
    return value;
  if (opcode == v1::SHIFT_RIGHT_SIGNED) {
    SmallVector<Value> parts(std::min<uint64_t>(amount, width - 1), from(value, width - 1));
    parts.push_back(from(value, parts.size()));
    return concat(parts);
  }
  if (amount >= width)
    return constant(width, 0);
  if (opcode == v1::SHIFT_RIGHT)
    return resize(from(value, amount), width);
  return concat({slice(value, 0, width - amount), constant(amount, 0)});
}

/// A barrel shifter of selects, unless only the amount is too wide.
Value Expander::shift(v1::Opcode opcode, Value value, Value amount) {
  unsigned width = widthOf(value);
  if (std::optional<APInt> fixed = constantOf(amount))
    return shiftBy(opcode, value, fixed->getLimitedValue());
  amount = resize(amount, activeBits(amount));
  unsigned lowBits = std::min<unsigned>(std::max(llvm::Log2_32_Ceil(width), 1U), widthOf(amount));
  Value shifted = value;
  if (width <= widestFor(opcode)) {
    lowBits = std::min(widthOf(amount), widestFor(opcode));
    Value low = slice(amount, 0, lowBits);
    Operation *narrower = builder.clone(*op);
    narrower->setOperand(1, low);
    shifted = narrower->getResult(0);
  } else {
    for (unsigned bit = 0; bit < lowBits; ++bit)
      shifted =
          select(slice(amount, bit, 1), shiftBy(opcode, shifted, uint64_t{1} << bit), shifted);
  }
  if (lowBits == widthOf(amount))
    return shifted;
  Value high = from(amount, lowBits);
  return select(compare(Comparing::eq, high, constant(widthOf(high), 0)), shifted,
                shiftBy(opcode, value, width));
}

Value Expander::splitBitwise(unsigned chunk) {
  SmallVector<Value> parts;
  for (unsigned low = 0, width = widthOf(op->getResult(0)); low < width; low += chunk) {
    unsigned bits = std::min(chunk, width - low);
    SmallVector<Value> operands(op->getOperands());
    for (Value &operand : llvm::drop_begin(operands, isa<arith::SelectOp>(op)))
      operand = slice(operand, low, bits);
    parts.insert(
        parts.begin(),
        builder.create(loc, op->getName().getIdentifier(), operands, builder.getIntegerType(bits))
            ->getResult(0));
  }
  return concat(parts);
}

Value Expander::splitSum(bool isAdd, Value left, Value right, unsigned chunk) {
  auto join = [&](Value a, Value b) {
    return isAdd ? make<arith::AddIOp>(a, b) : make<arith::SubIOp>(a, b);
  };
  SmallVector<Value> parts;
  Value carry;
  for (unsigned low = 0, width = widthOf(left); low < width; low += chunk) {
    unsigned bits = std::min(chunk, width - low);
    Value a = slice(left, low, bits);
    Value b = slice(right, low, bits);
    Value sum = join(a, b);
    parts.insert(parts.begin(), carry ? join(sum, resize(carry, bits)) : sum);
    // A sum carries if `a` is above `~b`, and passes a carry on if they are equal.
    Value limit = isAdd ? make<arith::XOrIOp>(b, constant(APInt::getAllOnes(bits))) : b;
    Value alone = compare(isAdd ? Comparing::ugt : Comparing::ult, a, limit);
    carry = carry ? select(carry, compare(isAdd ? Comparing::uge : Comparing::ule, a, limit), alone)
                  : alone;
  }
  return concat(parts);
}

Value Expander::splitComparison(arith::CmpIOp test, unsigned chunk) {
  unsigned lowBits = llvm::divideCeil(widthOf(test.getLhs()), chunk) / 2 * chunk;
  Value leftHigh = from(test.getLhs(), lowBits);
  Value rightHigh = from(test.getRhs(), lowBits);
  Comparing how = test.getPredicate();
  Comparing lowHow = how;
  if (how >= Comparing::slt && how <= Comparing::sge)
    lowHow = Comparing(unsigned(how) - unsigned(Comparing::slt) + unsigned(Comparing::ult));
  Value low = compare(lowHow, slice(test.getLhs(), 0, lowBits), slice(test.getRhs(), 0, lowBits));
  Value high = compare(how, leftHigh, rightHigh);
  if (how == Comparing::eq)
    return make<arith::AndIOp>(high, low);
  if (how == Comparing::ne)
    return make<arith::OrIOp>(high, low);
  return select(compare(Comparing::eq, leftHigh, rightHigh), low, high);
}

Value Expander::saturate(bool isAdd, bool isSigned, Value left, Value right) {
  unsigned width = widthOf(left);
  Value wrapped = isAdd ? make<arith::AddIOp>(left, right) : make<arith::SubIOp>(left, right);
  if (!isSigned)
    return isAdd ? select(compare(Comparing::ult, wrapped, left),
                          constant(APInt::getAllOnes(width)), wrapped)
                 : select(compare(Comparing::ult, left, right), constant(width, 0), wrapped);
  Value overflows = make<arith::XOrIOp>(
      compare(isAdd ? Comparing::slt : Comparing::sgt, wrapped, left), from(right, width - 1));
  Value end = select(from(left, width - 1), constant(APInt::getSignedMinValue(width)),
                     constant(APInt::getSignedMaxValue(width)));
  return select(overflows, end, wrapped);
}

Value Expander::total(ArrayRef<Value> values) {
  if (values.size() == 1)
    return values.front();
  Value first = total(values.take_front(values.size() / 2));
  return make<arith::AddIOp>(first, total(values.drop_front(values.size() / 2)));
}

Value Expander::multiply(Value left, Value right) {
  if (constantOf(left) || (!constantOf(right) && activeBits(left) < activeBits(right)))
    std::swap(left, right);
  unsigned width = widthOf(left);
  unsigned needed = activeBits(left) + activeBits(right);
  if (needed < width)
    return resize(make<arith::MulIOp>(resize(left, needed), resize(right, needed)), width);
  SmallVector<Value> added;
  SmallVector<Value> subtracted;
  if (std::optional<APInt> factor = constantOf(right)) {
    // A run of ones is the difference of its two ends.
    while (!factor->isZero()) {
      unsigned bit = factor->countr_zero();
      bool startsRun = bit + 1 < width && (*factor)[bit + 1];
      (startsRun ? subtracted : added).push_back(shiftBy(v1::SHIFT_LEFT, left, bit));
      *factor += startsRun ? APInt::getOneBitSet(width, bit) : -APInt::getOneBitSet(width, bit);
    }
  } else {
    for (unsigned bit = 0, end = activeBits(right); bit < end; ++bit)
      added.push_back(
          select(slice(right, bit, 1), shiftBy(v1::SHIFT_LEFT, left, bit), constant(width, 0)));
  }
  if (added.size() + subtracted.size() > maxPartialProducts)
    return {};
  Value sum = added.empty() ? constant(width, 0) : total(added);
  return subtracted.empty() ? sum : make<arith::SubIOp>(sum, total(subtracted));
}

Value Expander::divide(bool wantsQuotient, Value dividend, Value divisor) {
  unsigned width = widthOf(dividend);
  unsigned bits = activeBits(dividend);
  std::optional<APInt> fixed = constantOf(divisor);
  if (fixed && fixed->isZero())
    return wantsQuotient ? constant(APInt::getAllOnes(width)) : dividend;
  if (fixed && fixed->isPowerOf2())
    return wantsQuotient ? shiftBy(v1::SHIFT_RIGHT, dividend, fixed->logBase2())
                         : make<arith::AndIOp>(dividend, constant(*fixed - 1));
  if (!wantsQuotient && std::max(bits, activeBits(divisor)) <= 64 && widestFor(v1::HASH) >= 64) {
    Value reduced = HashOp::create(builder, loc, dividend.getType(), HashAlgorithm::Identity,
                                   resize(dividend, llvm::alignTo(bits, 8)), DenseI32ArrayAttr(),
                                   ValueRange(), false, resize(divisor, activeBits(divisor)));
    return select(compare(Comparing::eq, divisor, constant(width, 0)), dividend, reduced);
  }
  if (fixed) {
    // Granlund and Montgomery: multiply by the reciprocal, rounded up at enough bits to be exact.
    unsigned scale = bits + fixed->ceilLogBase2();
    unsigned wide = std::max(2 * bits + 1, scale + 1);
    APInt reciprocal = APInt::getOneBitSet(wide, scale).udiv(fixed->zextOrTrunc(wide)) + 1;
    Value quotient = resize(
        from(make<arith::MulIOp>(resize(dividend, wide), constant(reciprocal)), scale), width);
    return wantsQuotient ? quotient
                         : make<arith::SubIOp>(dividend, make<arith::MulIOp>(quotient, divisor));
  }
  if (width > maxQuotientBits)
    return {};
  SmallVector<Value> quotient;
  Value rest = constant(width, 0);
  Value wideDivisor = resize(divisor, width + 1);
  for (unsigned bit = width; bit-- > 0;) {
    Value next = concat({rest, slice(dividend, bit, 1)});
    quotient.push_back(compare(Comparing::uge, next, wideDivisor));
    Value low = resize(next, width);
    rest = select(quotient.back(), make<arith::SubIOp>(low, divisor), low);
  }
  return wantsQuotient ? concat(quotient) : rest;
}

Value Expander::expand(v1::Opcode opcode) {
  if (!runsOnAlu(opcode))
    return {};
  Value left = op->getOperand(0);
  Value right = op->getNumOperands() > 1 ? op->getOperand(1) : Value();
  unsigned chunk = widestFor(opcode);
  switch (opcode) {
  case v1::ADD:
  case v1::SUBTRACT:
    return chunk == 0 ? Value() : splitSum(opcode == v1::ADD, left, right, chunk);
  case v1::AND:
  case v1::OR:
  case v1::XOR:
  case v1::SELECT:
    return chunk == 0 ? Value() : splitBitwise(chunk);
  case v1::MIN:
  case v1::MIN_SIGNED:
    return select(compare(opcode == v1::MIN ? Comparing::ult : Comparing::slt, left, right), left,
                  right);
  case v1::MAX:
  case v1::MAX_SIGNED:
    return select(compare(opcode == v1::MAX ? Comparing::ult : Comparing::slt, left, right), right,
                  left);
  case v1::ADD_SATURATING:
  case v1::ADD_SATURATING_SIGNED:
    return saturate(true, opcode != v1::ADD_SATURATING, left, right);
  case v1::SUBTRACT_SATURATING:
  case v1::SUBTRACT_SATURATING_SIGNED:
    return saturate(false, opcode != v1::SUBTRACT_SATURATING, left, right);
  case v1::SHIFT_LEFT:
  case v1::SHIFT_RIGHT:
  case v1::SHIFT_RIGHT_SIGNED:
    return shift(opcode, left, right);
  case v1::SIGN_EXTEND: {
    SmallVector<Value> parts(widestOf(op) - widthOf(left), from(left, widthOf(left) - 1));
    parts.push_back(left);
    return concat(parts);
  }
  case v1::MULTIPLY:
    return multiply(left, right);
  case v1::DIVIDE:
  case v1::REMAINDER:
    return divide(opcode == v1::DIVIDE, left, right);
  default:
    return chunk == 0 ? Value() : splitComparison(cast<arith::CmpIOp>(op), chunk);
  }
}

LogicalResult legalizeWord(Block &word, Job &job) {
  bool isChanged = false;
  for (auto next = word.begin(); next != word.end();) {
    Operation *op = &*next++;
    std::optional<Opcode> opcode = opcodeOf(op);
    if (!opcode || (onlyYields(op) && op->use_empty()))
      continue;
    if (auto hash = dyn_cast<HashOp>(op);
        hash && hash.getPayload() && !job.chip.stage().hashes_payload())
      return emitMisfit(op) << "the stages of `" << job.chip.name()
                            << "` cannot hash the payload; do so in the parser, or as the last "
                               "change to a field in the deparser";
    if (supports(job.chip.stage().instructions(), opcode->code, widestOf(op)))
      continue;
    Operation *before = op->getPrevNode();
    Value simpler = Expander(op, job.chip).expand(opcode->code);
    if (!simpler)
      return emitMisfit(op) << "the stages of `" << job.chip.name() << "` have no `"
                            << v1::Opcode_Name(opcode->code) << "` of " << widestOf(op)
                            << " bits, and cannot make it from other instructions; use fewer bits"
                            << (runsOnAlu(opcode->code) ? ", a constant or a table" : "");
    op->getResult(0).replaceAllUsesWith(simpler);
    op->erase();
    next = before ? std::next(before->getIterator()) : word.begin();
    isChanged = true;
    ++job.statistics["ops expanded"];
  }
  if (isChanged)
    eraseUnused(word);
  return success();
}

} // namespace

LogicalResult legalize(Job &job) {
  bool fits = true;
  forEachWord(job.program, [&](Block &word) { fits = fits && succeeded(legalizeWord(word, job)); });
  return success(fits);
}

} // namespace braid::pipe
