//===- MetricsEndpoint.cpp - Serve one page over HTTP, for Prometheus -----===//

#include "server/MetricsEndpoint.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/Errno.h"

#include <deque>
#include <netdb.h>
#include <poll.h>
#include <unistd.h>

namespace braid::service {
namespace {

/// One more connection closes the oldest, so that idle ones cannot keep a scraper out.
constexpr size_t maxConnections = 32;
constexpr size_t maxRequestBytes = 16 << 10;

struct Connection {
  int socket;
  std::string request;
};

} // namespace

llvm::Expected<std::unique_ptr<MetricsEndpoint>>
MetricsEndpoint::start(Address address, std::function<std::string()> page) {
  auto fail = [&](const llvm::Twine &cause) {
    return llvm::createStringError("cannot serve metrics on " + address.str() + ": " + cause);
  };
  addrinfo hints{.ai_socktype = SOCK_STREAM}, *found = nullptr;
  if (int code =
          getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found))
    return fail(gai_strerror(code));
  llvm::scope_exit release([&] { freeaddrinfo(found); });

  auto endpoint = std::make_unique<MetricsEndpoint>();
  int listener = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), yes = 1;
  endpoint->listener = listener;
  // The port has the same place in both families.
  sockaddr_in6 bound;
  socklen_t size = sizeof(bound);
  if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes)) ||
      bind(listener, found->ai_addr, found->ai_addrlen) || listen(listener, SOMAXCONN) ||
      getsockname(listener, reinterpret_cast<sockaddr *>(&bound), &size))
    return fail(llvm::sys::StrError());
  endpoint->address = {address.host, ntohs(bound.sin6_port)};
  endpoint->page = std::move(page);
  endpoint->thread = std::thread(&MetricsEndpoint::serve, endpoint.get());
  return endpoint;
}

MetricsEndpoint::~MetricsEndpoint() {
  isStopping = true;
  // This wakes the thread.
  shutdown(listener, SHUT_RDWR);
  if (thread.joinable())
    thread.join();
  close(listener);
}

void MetricsEndpoint::answer(int connection, llvm::StringRef request) const {
  bool isForPage = request.starts_with("GET /metrics ") || request.starts_with("GET /metrics?");
  std::string body = isForPage ? page() : "Try GET /metrics\n";
  std::string response = std::string("HTTP/1.1 ") + (isForPage ? "200 OK" : "404 Not Found") +
                         "\r\nContent-Type: text/plain; version=0.0.4\r\nConnection: close"
                         "\r\nContent-Length: " +
                         std::to_string(body.size()) + "\r\n\r\n" + body;
  timeval patience{.tv_sec = 1};
  setsockopt(connection, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
  send(connection, response.data(), response.size(), MSG_NOSIGNAL);
}

void MetricsEndpoint::serve() {
  std::deque<Connection> connections;
  // Returns whether the connection is finished with.
  auto read = [&](Connection &connection) {
    char buffer[4096];
    ssize_t count = recv(connection.socket, buffer, sizeof(buffer), MSG_DONTWAIT);
    if (count < 0 && errno == EAGAIN)
      return false;
    connection.request.append(buffer, std::max<ssize_t>(count, 0));
    if (llvm::StringRef(connection.request).contains("\r\n\r\n"))
      answer(connection.socket, connection.request);
    else if (count > 0 && connection.request.size() <= maxRequestBytes)
      return false;
    close(connection.socket);
    return true;
  };
  while (!isStopping) {
    std::vector<pollfd> waits{{listener, POLLIN}};
    for (const Connection &connection : connections)
      waits.push_back({connection.socket, POLLIN});
    poll(waits.data(), waits.size(), -1);
    std::erase_if(connections, read);
    if (int socket = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC); socket >= 0)
      connections.push_back({socket});
    else if (errno == EMFILE || errno == ENFILE)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    if (connections.size() > maxConnections) {
      close(connections.front().socket);
      connections.pop_front();
    }
  }
  for (const Connection &connection : connections)
    close(connection.socket);
}

} // namespace braid::service
