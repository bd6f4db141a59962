//===- Worker.h - The process that does the work of requests --------------===//

#pragma once

#include "support/ExitStatus.h"

#include <cstdint>

namespace braid::service {

/// Enters the sandbox, and answers requests on `workerSocket` until the server closes it.
ExitStatus runWorker(uint64_t memoryBytes);

} // namespace braid::service
