//===- FieldFlow.h - What each field holds at each point of each trip -----===//
//
// A forward analysis of known bits. It is optimistic: code counts only once it
// is shown to run, and a trip only once a send that runs can start it. So a
// rule of an architecture that the program never triggers is found dead, even
// one that would recirculate into itself.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/optimize/FieldMap.h"
#include "passes/optimize/KnownValues.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/TableFacts.h"

#include <optional>
#include <vector>

namespace braid::pipe {

struct FieldContent {
  llvm::KnownBits bits;
  /// What was last written to the whole field, if that is the same on every path. It need not
  /// dominate the present point.
  mlir::Value value;
  /// While this is the same, so is the field.
  unsigned version = 0;
};

class FieldFlow {
public:
  /// Called just before each op that can run. It may add ops on either side of the op and replace
  /// the op's results, but may erase nothing. It returns false if the op is now void.
  using Visitor = llvm::function_ref<bool(mlir::Operation *)>;

  explicit FieldFlow(const ProgramIndex &index);

  bool isReached(Side side) const;
  /// Goes once through the parsers, the control and the deparser of a side that is reached.
  void replay(Side side, Visitor visitor);

  // These describe the point that the visitor is at.

  const FieldContent &content(FieldId field) const { return contents[field]; }
  /// Whether the field still holds what `read` yielded.
  bool isCurrent(ReadOp read) const;
  /// If a lookup was the last to change the field, and it held a constant before: both of those.
  const std::pair<ApplyOp, llvm::APInt> *findDecidingLookup(FieldId field) const;
  /// For a read that the visitor has added.
  void noteRead(ReadOp read);
  /// Whether the key can match the case, and whether it must.
  std::pair<bool, bool> matches(CaseOp row, const llvm::KnownBits &key) const;

  KnownValues values;

private:
  /// Known bits for a list of fields, growing less certain as more paths are joined into them.
  struct Summary {
    bool join(llvm::function_ref<llvm::KnownBits(size_t)> bitsAt, size_t count);

    bool isReached = false;
    unsigned changes = 0;
    std::vector<llvm::KnownBits> bits;
  };
  struct ParserRun;

  void runSide(Side side);
  void load(const Summary &summary);
  void runParser(ParserOp parser);
  void runState(ParserRun &run, unsigned state);
  void reach(ParserRun &run, unsigned state);
  void runBlock(mlir::Block &block);
  void step(mlir::Operation *op);
  void runIf(mlir::scf::IfOp op);
  void runApply(ApplyOp op);
  void runSend(SendOp op);
  void write(FieldId field, llvm::KnownBits bits, mlir::Value value = {});
  void assume(mlir::Value value, const llvm::APInt &bits, unsigned depth = 0);
  void join(FieldContent &into, const FieldContent &other);

  const ProgramIndex &index;
  std::vector<std::optional<TableFacts>> tableFacts;
  /// For each `TripStart`, all the fields.
  std::vector<Summary> startSummaries;
  std::array<bool, 2> isStale{};

  FieldMap<FieldContent> contents;
  llvm::DenseMap<mlir::Operation *, unsigned> readVersions;
  llvm::DenseMap<std::pair<FieldId, unsigned>, std::pair<ApplyOp, llvm::APInt>> lookupsByVersion;
  /// What was known of values before the branches now open assumed more.
  std::vector<std::pair<mlir::Value, llvm::KnownBits>> assumptions;
  const TableFacts::Action *runningAction = nullptr;
  unsigned lastVersion = 0;
  Visitor visitor;
  bool isSolved = false;
};

} // namespace braid::pipe
