//===- Secrets.h - Certificates, keys and tokens, from their files --------===//

#pragma once

#include "support/Flags.h"

#include <string>

namespace braid::service {

/// What one end of a connection holds. A part that is not used is empty.
struct Secrets {
  /// This end's own, as PEM.
  std::string certificate;
  std::string key;
  /// The authority that signed the other end's certificate.
  std::string authority;
  std::string token;

  /// Takes the same time wherever `authorization` differs from the header that it should be.
  bool acceptsHeader(llvm::StringRef authorization) const;
};

/// Handlers for flags that name a file. Secrets are never flags' values, which `ps` shows.
FlagParser::Handler readPemInto(std::string &text);
FlagParser::Handler readTokenInto(std::string &token);

} // namespace braid::service
