//===- RemoteCompile.h - `compile`, done by a server ----------------------===//

#pragma once

#include "driver/Driver.h"
#include "server/Address.h"
#include "server/Secrets.h"

#include <chrono>

namespace braid::service {

struct ClientOptions {
  /// Says what is wrong with the options together.
  std::optional<std::string> findFault() const;
  bool usesTls() const;

  /// One name, which may stand for many replicas, or several IP addresses.
  std::vector<Address> servers{Address()};
  Secrets secrets;
  /// TLS even with no authority or certificate; the system's authorities are then trusted.
  bool forceTls = false;
  /// The name that the servers' certificates bear, if it is not that in `servers`.
  std::string serverName;
  std::chrono::seconds timeout{600};
};

/// `request` holds all its files. A call that fails becomes a diagnostic.
CompileResult compileRemotely(const CompileRequest &request, const ClientOptions &options);

} // namespace braid::service
