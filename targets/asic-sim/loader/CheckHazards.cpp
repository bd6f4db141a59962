//===- CheckHazards.cpp - Writes that the hardware could not order --------===//

#include "targets/asic-sim/loader/Checks.h"
#include "targets/asic-sim/loader/Exclusion.h"
#include "targets/asic-sim/loader/Operands.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallVectorExtras.h"

namespace braid::sim {
namespace {

using llvm::Twine;

/// One instruction's writes to one container.
struct Write {
  uint32_t stage;
  Exclusion::Work work;
  const v1::Instruction *instruction;
  uint32_t mask;
};

class HazardChecker : public FirstFault {
public:
  HazardChecker(const v1::Pipeline &pipeline, Gress gress)
      : pipeline(pipeline), gress(gress), exclusion(pipeline),
        writes(pipeline.container_bits_size()) {}

  bool checkAll() {
    collectWrites();
    return llvm::all_of(llvm::seq<uint32_t>(writes.size()),
                        [&](uint32_t container) { return checkAlu(container); }) &&
           llvm::all_of(llvm::seq<uint32_t>(pipeline.units_size()),
                        [&](uint32_t unit) { return checkSplitKeys(unit); });
  }

private:
  std::string unitName(uint32_t unit) const {
    return "unit " + nameOrIndex(pipeline.units(unit).name(), unit);
  }

  void collectWrites();
  bool checkAlu(uint32_t container);
  bool checkPairs(uint32_t container, llvm::ArrayRef<Write> list);
  bool checkSplitKeys(uint32_t index);

  const v1::Pipeline &pipeline;
  Gress gress;
  Exclusion exclusion;
  /// For each container, in the order of stages.
  std::vector<std::vector<Write>> writes;
};

void HazardChecker::collectWrites() {
  for (auto [index, unit] : llvm::enumerate(pipeline.units())) {
    for (auto [wordIndex, word] : llvm::enumerate(wordsOf(unit))) {
      Exclusion::Work work = {static_cast<uint32_t>(index), wordIndex};
      for (const v1::Instruction &instruction : word->instructions()) {
        for (const v1::Slice &slice : instruction.destination().slices()) {
          std::vector<Write> &list = writes[slice.index()];
          if (list.empty() || list.back().instruction != &instruction)
            list.push_back({unit.stage(), work, &instruction, 0});
          list.back().mask |= maskOf(slice);
        }
      }
    }
  }
  for (std::vector<Write> &list : writes)
    llvm::sort(list, [](const Write &a, const Write &b) {
      return std::tie(a.stage, a.work.unit, a.work.word) <
             std::tie(b.stage, b.work.unit, b.work.word);
    });
}

bool HazardChecker::checkAlu(uint32_t container) {
  for (llvm::ArrayRef<Write> rest = writes[container]; !rest.empty();) {
    llvm::ArrayRef<Write> stage =
        rest.take_while([&](const Write &write) { return write.stage == rest.front().stage; });
    rest = rest.drop_front(stage.size());
    auto words = llvm::map_to_vector(stage, [](const Write &write) { return write.work; });
    if (words.size() > 1 && !exclusion.branchApart(words) && !checkPairs(container, stage))
      return false;
  }
  return true;
}

bool HazardChecker::checkPairs(uint32_t container, llvm::ArrayRef<Write> list) {
  for (auto [index, first] : llvm::enumerate(list)) {
    for (const Write &second : list.drop_front(index + 1)) {
      if (exclusion.canBothRun(first.work, second.work))
        return fail("stage " + Twine(first.stage) + ": two instructions take the ALU of " +
                    nameOf(gress) + " container " + Twine(container) + ", in " +
                    unitName(first.work.unit) + " and " + unitName(second.work.unit));
    }
  }
  return true;
}

/// The engines look a table up once, in its unit's stage; this makes that the same thing.
bool HazardChecker::checkSplitKeys(uint32_t index) {
  const v1::Unit &unit = pipeline.units(index);
  uint32_t firstStage = unit.stage();
  for (const v1::TablePart &part : unit.match().parts())
    firstStage = std::min(firstStage, part.stage());
  if (firstStage == unit.stage())
    return true;

  for (const v1::Operand &key : unit.match().keys()) {
    for (const v1::Slice &slice : key.slices()) {
      if (slice.source() != v1::Slice::CONTAINER)
        continue;
      for (const Write &write : writes[slice.index()])
        if (write.stage >= firstStage && write.stage < unit.stage() &&
            (write.mask & maskOf(slice)) && exclusion.canBothRun(write.work, {index}))
          return fail(nameOf(gress) + (" " + unitName(index)) + ": it matches on container " +
                      Twine(slice.index()) + " in stages " + Twine(firstStage) + " to " +
                      Twine(unit.stage()) + ", and " + unitName(write.work.unit) +
                      " writes that in stage " + Twine(write.stage));
    }
  }
  return true;
}

} // namespace

llvm::Error checkHazards(const v1::Config &config, Gress gress) {
  HazardChecker checker(pipelineOf(config, gress), gress);
  checker.checkAll();
  return checker.takeError();
}

} // namespace braid::sim
