//===- TableFacts.h - What a lookup can find, whatever software does ------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/Support/KnownBits.h"

namespace braid::pipe {

struct TableFacts {
  struct Action {
    bool onHit = false;
    bool onMiss = false;
    llvm::SmallVector<llvm::KnownBits, 2> parameters;

    bool canRun() const { return onHit || onMiss; }
  };

  explicit TableFacts(TableOp table);

  llvm::SmallVector<Action, 2> actions;
  bool canHit = false;
};

} // namespace braid::pipe
