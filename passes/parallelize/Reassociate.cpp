//===- Reassociate.cpp - Balance chains of sums and logic -----------------===//
//
// Each level of a chain takes a stage. The terms are joined two at a time, the two
// that are ready first each time, which gives the shallowest tree.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Pieces.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

#include <map>

using namespace mlir;

namespace braid::pipe {
namespace {

bool isSum(Operation *op) { return isa<arith::AddIOp, arith::SubIOp>(op); }

bool isAssociative(Operation *op) {
  return isSum(op) || isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::MulIOp, arith::MinUIOp,
                          arith::MaxUIOp, arith::MinSIOp, arith::MaxSIOp>(op);
}

/// Whether the op is an inner link of its user's chain.
bool isLink(Operation *op) {
  if (!op || !isAssociative(op) || !op->hasOneUse())
    return false;
  Operation *user = *op->user_begin();
  return user->getBlock() == op->getBlock() &&
         (isSum(op) ? isSum(user) : user->getName() == op->getName());
}

struct Addend {
  Value value;
  bool isSubtracted = false;
};

class Balancer {
public:
  /// Returns whether it rebuilt the chain that ends at the op.
  bool visit(Operation *op) {
    unsigned depth = 0;
    for (OpOperand *input : inputsOf(op))
      depth = std::max(depth, depths.lookup(input->get()));
    for (Value result : op->getResults())
      depths[result] = depth + (opcodeOf(op) ? 1 : 0);
    if (!isAssociative(op) || isLink(op) ||
        llvm::none_of(op->getOperands(), [](Value value) { return isLink(value.getDefiningOp()); }))
      return false;
    Value balanced = rebuild(op);
    if (depths.lookup(balanced) >= depths.lookup(op->getResult(0)))
      return false;
    op->getResult(0).replaceAllUsesWith(balanced);
    return true;
  }

private:
  static SmallVector<Addend> leavesOf(Operation *root) {
    SmallVector<Addend> leaves;
    for (SmallVector<Addend> pending = {{root->getResult(0)}}; !pending.empty();) {
      Addend next = pending.pop_back_val();
      Operation *op = next.value.getDefiningOp();
      if (op == root || isLink(op))
        pending.append({{op->getOperand(1), next.isSubtracted != isa<arith::SubIOp>(op)},
                        {op->getOperand(0), next.isSubtracted}});
      else
        leaves.push_back(next);
    }
    return leaves;
  }

  Value rebuild(Operation *root) {
    // Constants go first, where they fold into one.
    std::multimap<int, Addend> ready;
    auto offer = [&](Addend term) {
      ready.emplace(constantOf(term.value) ? -1 : int(depths.lookup(term.value)), term);
    };
    llvm::for_each(leavesOf(root), offer);
    OpBuilder builder(root);
    while (ready.size() > 1) {
      Addend left = ready.extract(ready.begin()).mapped();
      Addend right = ready.extract(ready.begin()).mapped();
      if (left.isSubtracted && !right.isSubtracted)
        std::swap(left, right);
      OperationName name = root->getName();
      if (isSum(root))
        name = OperationName(left.isSubtracted == right.isSubtracted
                                 ? arith::AddIOp::getOperationName()
                                 : arith::SubIOp::getOperationName(),
                             root->getContext());
      Operation *join = builder.create(root->getLoc(), name.getIdentifier(),
                                       {left.value, right.value}, root->getResultTypes());
      depths[join->getResult(0)] =
          std::max(depths.lookup(left.value), depths.lookup(right.value)) + 1;
      SmallVector<Value, 1> folded;
      bool isFolded = succeeded(builder.tryFold(join, folded)) && !folded.empty();
      offer({isFolded ? folded.front() : join->getResult(0), left.isSubtracted});
    }
    return ready.begin()->second.value;
  }

  /// The stages that pass before each value is ready.
  DenseMap<Value, unsigned> depths;
};

} // namespace

LogicalResult reassociate(Job &job) {
  forEachWord(job.program, [&](Block &word) {
    if (llvm::none_of(llvm::make_pointer_range(word), isLink))
      return;
    Balancer balancer;
    for (Operation &op : word)
      if (balancer.visit(&op))
        ++job.statistics["chains balanced"];
    eraseUnused(word);
  });
  return success();
}

} // namespace braid::pipe
