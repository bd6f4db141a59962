//===- Link.h - What the server and a worker say to each other ------------===//
//
// A worker says `Ready`. Then for each `Request` it sends any number of `Progress` and `Reply`
// frames, and `Done` or `Refused`. Both ends are of one build, so the format has no version.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"

#include <string>

namespace braid::service {

enum class Method : uint8_t { Compile, CompileStream, Optimize, Place, Simulate, ListTargets };

constexpr Method allMethods[] = {Method::Compile, Method::CompileStream, Method::Optimize,
                                 Method::Place,   Method::Simulate,      Method::ListTargets};

/// As in the service's definition.
llvm::StringRef nameOf(Method method);

/// Where a worker finds its end of the link.
constexpr int workerSocket = 3;
/// How a worker ends when it reaches its limit of memory.
constexpr int outOfMemoryStatus = 70;
/// Of everything that one request gives back.
constexpr size_t maxReplyBytes = size_t{512} << 20;

struct Frame {
  enum class Kind : uint8_t {
    /// `bytes` is the compiler's version.
    Ready,
    Request,
    /// A response that is passed on at once, and not cached.
    Progress,
    Reply,
    Done,
    /// The request is wrong, for the reason in `bytes`.
    Refused,
    /// A frame of more than `maxReplyBytes`, whose bytes were not read.
    TooLarge,
  };

  Kind kind = Kind::Done;
  Method method = Method::Compile;
  std::string bytes;
};

/// Both return false if the other end is gone. If the socket has a timeout, `keepWaiting` is asked
/// each time that it passes.
bool sendFrame(int socket, Frame::Kind kind, llvm::StringRef bytes, Method method = {},
               llvm::function_ref<bool()> keepWaiting = nullptr);
bool receiveFrame(int socket, Frame &frame, llvm::function_ref<bool()> keepWaiting = nullptr);

} // namespace braid::service
