//===- ServerOptions.cpp - How a replica is set up ------------------------===//

#include "server/ServerOptions.h"

namespace braid::service {

std::optional<std::string> ServerOptions::findFault() const {
  bool hasTls = !secrets.certificate.empty();
  if (hasTls == secrets.key.empty())
    return "`--tls-cert` and `--tls-key` go together";
  if (!hasTls && !secrets.authority.empty())
    return "`--client-ca` needs `--tls-cert` and `--tls-key`";
  bool checksClients = !secrets.authority.empty() || !secrets.token.empty();
  if (!listen.isLoopback() && !(hasTls && checksClients) && !allowInsecure)
    return listen.str() + " is beyond loopback, so it needs `--tls-cert` and `--tls-key` with " +
           "`--client-ca` or `--token-file`; or give `--allow-insecure`";
  if (metrics && !metrics->isLoopback() && !allowPublicMetrics)
    return metrics->str() + " is beyond loopback, and metrics have no TLS and no token; give " +
           "`--allow-public-metrics`";
  return std::nullopt;
}

} // namespace braid::service
