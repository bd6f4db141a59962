//===- Address.cpp - HOST:PORT, as flags give it --------------------------===//

#include "server/Address.h"

#include "llvm/ADT/StringExtras.h"

#include <arpa/inet.h>

namespace braid::service {

llvm::Expected<Address> Address::parse(llvm::StringRef text) {
  auto [host, port] = text.rsplit(':');
  bool inBrackets = host.starts_with("[") && host.ends_with("]");
  Address address{(inBrackets ? host.drop_front().drop_back() : host).str()};
  bool isName = !host.empty() && llvm::all_of(host, [](char letter) {
    return llvm::isAlnum(letter) || llvm::StringRef(".-_").contains(letter);
  });
  if (!(inBrackets ? address.isIpv6() : isName) || port.getAsInteger(10, address.port))
    return llvm::createStringError("`" + text + "` is not HOST:PORT, such as 127.0.0.1:50051");
  return address;
}

std::string Address::str() const {
  return (isIpv6() ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

bool Address::isIpv4() const {
  in_addr bytes;
  return inet_pton(AF_INET, host.c_str(), &bytes) == 1;
}

bool Address::isIpv6() const {
  in6_addr bytes;
  return inet_pton(AF_INET6, host.c_str(), &bytes) == 1;
}

bool Address::isLoopback() const {
  if (in6_addr bytes; inet_pton(AF_INET6, host.c_str(), &bytes) == 1)
    return IN6_IS_ADDR_LOOPBACK(&bytes);
  return (isIpv4() && host.starts_with("127.")) || llvm::StringRef(host).lower() == "localhost";
}

} // namespace braid::service
