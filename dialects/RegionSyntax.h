//===- RegionSyntax.h - `custom<Body>`, for the formats of all dialects ---===//

#pragma once

#include "mlir/IR/OpImplementation.h"

namespace braid {

/// Parses a region, which gets a block even if it is `{}`.
///
/// MLIR lets any earlier op use a value that the region defines, and leaves that to the verifier.
/// But if the rest of the op then fails to parse, a generated parser frees the value under its
/// user. So every op that can fail after a region, as one with operands can, must parse it here.
inline mlir::ParseResult parseBody(mlir::OpAsmParser &parser, mlir::Region &region,
                                   llvm::ArrayRef<mlir::OpAsmParser::Argument> arguments = {}) {
  if (parser.parseRegion(region, arguments))
    return mlir::failure();
  if (region.empty())
    region.emplaceBlock();
  mlir::Operation *stray = nullptr;
  region.walk([&](mlir::Block *block) {
    auto check = [&](mlir::Value value) {
      for (mlir::Operation *user : value.getUsers())
        if (!block->getParent()->findAncestorOpInRegion(*user))
          stray = user;
    };
    llvm::for_each(block->getArguments(), check);
    for (mlir::Operation &op : *block)
      llvm::for_each(op.getResults(), check);
  });
  if (!stray)
    return mlir::success();
  for (mlir::Block &block : region)
    block.dropAllDefinedValueUses();
  return mlir::emitError(stray->getLoc(), "this uses a value of a later region");
}

inline void printBody(mlir::OpAsmPrinter &printer, mlir::Operation *, mlir::Region &region) {
  printer.printRegion(region);
}

} // namespace braid
