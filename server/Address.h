//===- Address.h - HOST:PORT, as flags give it ----------------------------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <string>

namespace braid::service {

struct Address {
  /// An IPv6 address is in brackets, as in `[::1]:50051`.
  static llvm::Expected<Address> parse(llvm::StringRef text);

  std::string str() const;
  bool isIpv4() const;
  bool isIpv6() const;
  /// Goes by the text alone: of all names, only `localhost` counts.
  bool isLoopback() const;

  std::string host = "127.0.0.1";
  uint16_t port = 50051;
};

} // namespace braid::service
