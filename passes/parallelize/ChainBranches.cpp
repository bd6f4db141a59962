//===- ChainBranches.cpp - Show the hardware which branches exclude each other ===//
//
// Units may write one field in one stage only if their enables exclude each other.
// So a branch that cannot be taken after its neighbour was moves into that one's
// `else`, and a branch on the same condition joins it.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/parallelize/Logic.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/IR/ConstantRange.h"

using namespace mlir;
using llvm::ConstantRange;

namespace braid::pipe {
namespace {

constexpr unsigned maxTerms = 8;
/// Bounds the depth of nesting, and the work for each branch.
constexpr unsigned maxChain = 64;

/// The values that some bits of a field can have.
struct Test {
  FieldBits bits;
  ConstantRange values;

  bool operator==(const Test &) const = default;
};

/// An OR of ANDs.
using Tests = SmallVector<SmallVector<Test, 2>, 1>;

ConstantRange rangeOf(arith::CmpIPredicate predicate, const APInt &constant) {
  using llvm::CmpInst;
  constexpr CmpInst::Predicate predicates[] = {
      CmpInst::ICMP_EQ,  CmpInst::ICMP_NE,  CmpInst::ICMP_SLT, CmpInst::ICMP_SLE,
      CmpInst::ICMP_SGT, CmpInst::ICMP_SGE, CmpInst::ICMP_ULT, CmpInst::ICMP_ULE,
      CmpInst::ICMP_UGT, CmpInst::ICMP_UGE};
  return ConstantRange::makeExactICmpRegion(predicates[size_t(predicate)], constant);
}

bool excludeEachOther(const Tests &first, const Tests &second) {
  auto contradict = [](ArrayRef<Test> left, ArrayRef<Test> right) {
    return llvm::any_of(left, [&](const Test &a) {
      return llvm::any_of(right, [&](const Test &b) {
        return a.bits == b.bits && a.values.inverse().contains(b.values);
      });
    });
  };
  return llvm::all_of(first, [&](ArrayRef<Test> left) {
    return llvm::all_of(second, [&](ArrayRef<Test> right) { return contradict(left, right); });
  });
}

class BranchChainer {
public:
  BranchChainer(Job &job, Block &control) : job(job), timeline(control) {}
  void visit(Block &block);

  /// Emptied, and kept so that no new op takes an address that `timeline` knows.
  SmallVector<Operation *> joined;

private:
  std::optional<Tests> testsOf(scf::IfOp branch) const;
  bool moveInto(scf::IfOp earlier, scf::IfOp branch, const Tests &tests);

  Job &job;
  Timeline timeline;
  DenseMap<Operation *, Tests> known;
};

/// Nothing unless the branch only compares what fields now hold with constants.
std::optional<Tests> BranchChainer::testsOf(scf::IfOp branch) const {
  if (branch.getNumResults() != 0)
    return std::nullopt;
  Tests tests;
  for (const Term &term : termsOf(branch.getCondition(), true, maxTerms)) {
    tests.emplace_back();
    for (const Literal &literal : term) {
      Pieces pieces = piecesOf(literal.left);
      std::optional<FieldBits> bits = pieces.size() == 1 ? bitsOf(pieces.front()) : std::nullopt;
      std::optional<APInt> constant = literal.right ? constantOf(literal.right) : APInt(1, 0);
      if (!bits || !constant ||
          !timeline.isUnchanged(*bits, pieces.front().source.getDefiningOp(),
                                timeline.timeOf(branch)))
        return std::nullopt;
      tests.back().push_back({*bits, rangeOf(literal.predicate, *constant)});
    }
  }
  return tests;
}

void append(Block &from, Region &arm) {
  OpBuilder builder(arm.getContext());
  scf::IfOp::ensureTerminator(arm, builder, arm.getLoc());
  arm.front().getOperations().splice(std::prev(arm.front().end()), from.getOperations(),
                                     from.begin(), std::prev(from.end()));
}

bool isEmpty(Block *arm) { return !arm || arm->without_terminator().empty(); }

/// Only ops that yield values lie between the two branches.
bool BranchChainer::moveInto(scf::IfOp earlier, scf::IfOp branch, const Tests &tests) {
  auto found = known.find(earlier);
  if (found == known.end())
    return false;
  for (ArrayRef<Test> term : tests)
    for (const Test &test : term)
      if (!timeline.isUnchanged(test.bits, earlier, timeline.timeOf(branch)))
        return false;
  bool isSame = found->second == tests;
  if (!isSame && (!isEmpty(branch.elseBlock()) || !excludeEachOther(found->second, tests)))
    return false;

  // The branch moves up past those ops, so they must serve nothing but its condition.
  for (Operation *op = earlier->getNextNode(); op != branch; op = op->getNextNode()) {
    if (isa<arith::ConstantOp>(op))
      std::exchange(op, op->getPrevNode())->moveBefore(earlier);
    else if (llvm::any_of(op->getUsers(), [&](Operation *user) {
               return user->getBlock() != op->getBlock() ||
                      timeline.timeOf(user) > timeline.timeOf(branch);
             }))
      return false;
  }

  if (isSame) {
    append(*branch.thenBlock(), earlier.getThenRegion());
    if (!isEmpty(branch.elseBlock()))
      append(*branch.elseBlock(), earlier.getElseRegion());
    joined.push_back(branch);
    branch->moveBefore(earlier);
    ++job.statistics["branches joined"];
    return true;
  }
  Block *end = nullptr;
  for (unsigned length = 0; earlier; ++length) {
    if (length == maxChain)
      return false;
    OpBuilder builder(earlier);
    scf::IfOp::ensureTerminator(earlier.getElseRegion(), builder, earlier.getLoc());
    end = earlier.elseBlock();
    earlier = dyn_cast_or_null<scf::IfOp>(end->back().getPrevNode());
    if (found = known.find(earlier);
        found == known.end() || !excludeEachOther(found->second, tests))
      break;
  }
  auto builder = OpBuilder::atBlockTerminator(end);
  IRMapping copies;
  branch.getConditionMutable().set(cloneTree(builder, branch.getCondition(), copies));
  branch->moveBefore(end->getTerminator());
  ++job.statistics["branches chained"];
  return true;
}

void BranchChainer::visit(Block &block) {
  scf::IfOp previous;
  for (Operation &op : llvm::make_early_inc_range(block)) {
    if (onlyYields(&op))
      continue;
    auto branch = dyn_cast<scf::IfOp>(op);
    std::optional<Tests> tests = branch ? testsOf(branch) : std::nullopt;
    for (Region &region : op.getRegions())
      if (isBranching(&op) && !region.empty())
        visit(region.front());
    if (tests)
      known[branch] = *tests;
    if (!tests || !previous || !moveInto(previous, branch, *tests))
      previous = branch;
  }
}

} // namespace

LogicalResult chainBranches(Job &job) {
  for (Side side : bothSides) {
    Block &control = *job.program.getControl(side).getBody();
    BranchChainer chainer(job, control);
    chainer.visit(control);
    for (Operation *branch : chainer.joined)
      branch->erase();
  }
  return success();
}

} // namespace braid::pipe
