//===- Link.cpp - What the server and a worker say to each other ----------===//

#include "server/Link.h"

#include <array>
#include <cerrno>
#include <sys/socket.h>

namespace braid::service {
namespace {

struct [[gnu::packed]] Header {
  uint64_t size;
  Frame::Kind kind;
  Method method;
};

/// Calls `step` with the count of bytes moved so far, until that is `size`.
bool transfer(size_t size, llvm::function_ref<ssize_t(size_t)> step,
              llvm::function_ref<bool()> keepWaiting) {
  for (size_t done = 0; done < size;) {
    ssize_t count = step(done);
    if (count > 0)
      done += count;
    else if (count == 0 || (errno != EINTR && errno != EAGAIN) || (keepWaiting && !keepWaiting()))
      return false;
  }
  return true;
}

} // namespace

llvm::StringRef nameOf(Method method) {
  return std::array{
      "Compile", "CompileStream", "Optimize", "Place", "Simulate", "ListTargets"}[size_t(method)];
}

bool sendFrame(int socket, Frame::Kind kind, llvm::StringRef bytes, Method method,
               llvm::function_ref<bool()> keepWaiting) {
  Header header{bytes.size(), kind, method};
  // One write, so that the other end wakes once.
  std::string whole(reinterpret_cast<const char *>(&header), sizeof(header));
  whole += bytes;
  auto step = [&](size_t done) {
    return send(socket, whole.data() + done, whole.size() - done, MSG_NOSIGNAL);
  };
  return transfer(whole.size(), step, keepWaiting);
}

bool receiveFrame(int socket, Frame &frame, llvm::function_ref<bool()> keepWaiting) {
  auto receive = [&](char *data, size_t size) {
    auto step = [&](size_t done) { return recv(socket, data + done, size - done, 0); };
    return transfer(size, step, keepWaiting);
  };
  Header header;
  if (!receive(reinterpret_cast<char *>(&header), sizeof(header)))
    return false;
  if (header.size > maxReplyBytes) {
    frame = {Frame::Kind::TooLarge};
    return true;
  }
  frame = {header.kind, header.method, std::string(header.size, '\0')};
  return receive(frame.bytes.data(), frame.bytes.size());
}

} // namespace braid::service
