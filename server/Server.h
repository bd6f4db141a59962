//===- Server.h - One replica of the service ------------------------------===//

#pragma once

#include "server/ServerOptions.h"

namespace braid::service {

/// Serves until SIGTERM or SIGINT, then drains. No other thread may exist yet.
llvm::Error runServer(const ServerOptions &options);

} // namespace braid::service
