//===- ServerOptions.h - How a replica is set up --------------------------===//

#pragma once

#include "server/Address.h"
#include "server/Dispatcher.h"
#include "server/Secrets.h"

#include <optional>

namespace braid::service {

struct ServerOptions {
  /// Says what is wrong with the options together, such as an open door to other machines.
  std::optional<std::string> findFault() const;

  Address listen;
  std::optional<Address> metrics;
  Secrets secrets;
  bool allowInsecure = false;
  bool allowPublicMetrics = false;
  DispatchOptions dispatch;
  uint64_t maxRequestMebibytes = 64;
  std::chrono::seconds drainTime{30};
};

} // namespace braid::service
