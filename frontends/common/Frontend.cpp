//===- Frontend.cpp - What the driver hands to each front end -------------===//

#include "frontends/common/Frontend.h"

namespace braid::frontend {

mlir::Location FrontendContext::location(SourceRange range) {
  if (lastLocation && range == lastRange)
    return lastLocation;
  if (!range.isValid())
    return mlir::UnknownLoc::get(&mlirContext);
  PresumedPosition position = sources.positionOf(range);
  if (!lastFile || lastFile.getValue() != position.file)
    lastFile = mlir::StringAttr::get(&mlirContext, position.file);
  lastRange = range;
  lastLocation = mlir::FileLineColRange::get(lastFile, position.line, position.column,
                                             position.column + position.length);
  return lastLocation;
}

} // namespace braid::frontend
