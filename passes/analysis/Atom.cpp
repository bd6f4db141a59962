//===- Atom.cpp - A register update as a stateful atom holds it -----------===//

#include "passes/analysis/Atom.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class AtomReader {
public:
  explicit AtomReader(Block &body) : cell(body.getArgument(0)) {}

  bool readArms(Value value) {
    while (auto select = value.getDefiningOp<arith::SelectOp>()) {
      Atom::Arm &arm = atom.arms.emplace_back();
      if (!readPattern(select.getCondition(), arm) || !readSum(select.getTrueValue(), arm.result))
        return false;
      value = select.getFalseValue();
    }
    return value == cell || readSum(value, atom.arms.emplace_back().result);
  }

  Atom atom;

private:
  bool readAddend(Value value, Atom::Sum &sum) const {
    if (value == cell)
      return !std::exchange(sum.state, true);
    return isOperand(value) && !std::exchange(sum.add, value);
  }

  bool readSum(Value value, Atom::Sum &sum) const {
    if (auto difference = value.getDefiningOp<arith::SubIOp>()) {
      sum.subtract = difference.getRhs();
      value = difference.getLhs();
      if (!isOperand(sum.subtract))
        return false;
    }
    if (auto add = value.getDefiningOp<arith::AddIOp>())
      return readAddend(add.getLhs(), sum) && readAddend(add.getRhs(), sum);
    return readAddend(value, sum);
  }

  bool readPattern(Value value, Atom::Arm &arm) {
    if (auto both = value.getDefiningOp<arith::AndIOp>())
      return readPattern(both.getLhs(), arm) && readPattern(both.getRhs(), arm);
    auto negation = value.getDefiningOp<arith::XOrIOp>();
    if (negation && constantOf(negation.getRhs()) != APInt(1, 1))
      return false;
    auto test = (negation ? negation.getLhs() : value).getDefiningOp<arith::CmpIOp>();
    if (!test)
      return false;

    size_t number = llvm::find(tests, test) - tests.begin();
    if (number == tests.size()) {
      tests.push_back(test);
      auto [opcode, swaps] = opcodeOf(test.getPredicate());
      Atom::Predicate &predicate = atom.predicates.emplace_back(Atom::Predicate{opcode});
      if (number >= 32 || !readSum(test->getOperand(swaps ? 1 : 0), predicate.left) ||
          !readSum(test->getOperand(swaps ? 0 : 1), predicate.right))
        return false;
    }
    uint32_t bit = 1U << number;
    arm.value |= negation ? 0 : bit;
    return (std::exchange(arm.mask, arm.mask | bit) & bit) == 0;
  }

  Value cell;
  SmallVector<arith::CmpIOp> tests;
};

} // namespace

std::optional<Atom> atomOf(RegisterUpdateOp update) {
  Block &body = update.getRegion().front();
  AtomReader reader(body);
  if (!reader.readArms(body.getTerminator()->getOperand(0)))
    return std::nullopt;
  return std::move(reader.atom);
}

} // namespace braid::pipe
