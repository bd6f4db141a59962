//===- Timeline.cpp - Where structured code writes each field -------------===//

#include "passes/parallelize/Timeline.h"

using namespace mlir;

namespace braid::pipe {

Timeline::Timeline(Block &block) { add(block, noArm); }

void Timeline::add(Block &block, unsigned arm) {
  for (Operation &op : block) {
    unsigned time = ops.size();
    times[&op] = time;
    ops.push_back(&op);
    armAt.push_back(arm);
    if (auto write = dyn_cast<WriteOp>(op))
      writes[write.getFieldAttr()].push_back({time, bitsOf(write)});
    if (!isBranching(&op))
      continue;
    for (Region &region : op.getRegions()) {
      if (region.empty())
        continue;
      arms.push_back({time, unsigned(ops.size())});
      add(region.front(), arms.size() - 1);
    }
  }
}

bool Timeline::isUnchanged(const FieldBits &bits, Operation *from, unsigned time) const {
  auto found = writes.find(bits.field);
  if (found == writes.end())
    return true;
  // The path to `time` runs through the start of each arm around it, and skips the arms before.
  ArrayRef<Write> list = found->second;
  for (unsigned start = timeOf(from), end = time; start < end;) {
    const Arm *arm = armAt[end] == noArm ? nullptr : &arms[armAt[end]];
    unsigned begin = std::max(start + 1, arm ? arm->begin : 0);
    const Write *write =
        llvm::partition_point(list, [&](const Write &w) { return w.time < begin; });
    for (; write != list.end() && write->time < end; ++write)
      if (write->bits.overlaps(bits))
        return false;
    end = arm ? arm->owner : 0;
  }
  return true;
}

WriteOp findPromptWrite(Value value, Operation *op) {
  constexpr unsigned maxDistance = 64;
  llvm::SmallDenseSet<Attribute, 8> touched;
  Operation *next = op->getNextNode();
  for (unsigned count = 0; next && !isBranching(next) && count < maxDistance; ++count) {
    if (auto read = dyn_cast<ReadOp>(next))
      touched.insert(read.getFieldAttr());
    if (auto write = dyn_cast<WriteOp>(next))
      if (touched.insert(write.getFieldAttr()).second && write.getValue() == value)
        return write;
    next = next->getNextNode();
  }
  return {};
}

} // namespace braid::pipe
