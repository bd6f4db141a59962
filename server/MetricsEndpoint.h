//===- MetricsEndpoint.h - Serve one page over HTTP, for Prometheus -------===//

#pragma once

#include "server/Address.h"

#include <atomic>
#include <functional>
#include <memory>
#include <thread>

namespace braid::service {

/// Answers `GET /metrics` on a thread of its own, until it is destroyed.
class MetricsEndpoint {
public:
  static llvm::Expected<std::unique_ptr<MetricsEndpoint>> start(Address address,
                                                                std::function<std::string()> page);
  ~MetricsEndpoint();

  /// With the port that the system chose, if 0 was asked for.
  Address address;

private:
  void serve();
  void answer(int connection, llvm::StringRef request) const;

  int listener = -1;
  std::function<std::string()> page;
  std::atomic<bool> isStopping = false;
  std::thread thread;
};

} // namespace braid::service
