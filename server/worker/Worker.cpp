//===- Worker.cpp - The process that does the work of requests ------------===//

#include "server/worker/Worker.h"

#include "driver/Driver.h"
#include "driver/Pipelines.h"
#include "placement/placers/Cbc.h"
#include "server/Link.h"
#include "server/worker/Handlers.h"
#include "server/worker/Sandbox.h"
#include "support/Flags.h"

#include "mlir/Transforms/Passes.h"
#include "llvm/Support/thread.h"

#include <csignal>
#include <malloc.h>
#include <sys/prctl.h>
#include <unistd.h>

namespace braid::service {
namespace {

void send(Frame::Kind kind, llvm::StringRef bytes) {
  if (!sendFrame(workerSocket, kind, bytes))
    _exit(int(ExitStatus::BadInput));
}

template <typename Request>
llvm::Error call(llvm::Error (*handler)(Request &), std::string bytes) {
  Request request;
  if (!request.ParseFromString(std::exchange(bytes, {})))
    return llvm::createStringError("the request cannot be read");
  return handler(request);
}

/// The limit of memory allows for the stack of `compile`, so other work takes the same.
template <typename Request>
llvm::Error callOnLargeStack(llvm::Error (*handler)(Request &), std::string bytes) {
  std::optional<llvm::Error> result;
  auto run = [&] { result = call(handler, std::move(bytes)); };
  llvm::thread(std::optional(compileStackBytes), run).join();
  return std::move(*result);
}

llvm::Error handle(Frame frame) {
  switch (frame.method) {
  case Method::Compile:
    return call(handleCompile, std::move(frame.bytes));
  case Method::CompileStream:
    return call(handleCompileStream, std::move(frame.bytes));
  case Method::Optimize:
    return call(handleOptimize, std::move(frame.bytes));
  case Method::Place:
    return callOnLargeStack(handlePlace, std::move(frame.bytes));
  case Method::Simulate:
    return callOnLargeStack(handleSimulate, std::move(frame.bytes));
  case Method::ListTargets:
    return call(handleListTargets, std::move(frame.bytes));
  }
  llvm_unreachable("every method has a handler");
}

/// Of MLIR's own passes, those that change IR. The rest print, or write files.
void registerUpstreamPasses() {
  mlir::registerCanonicalizerPass();
  mlir::registerCSEPass();
  mlir::registerSCCPPass();
  mlir::registerStripDebugInfoPass();
  mlir::registerSymbolDCEPass();
}

} // namespace

void sendProgress(const google::protobuf::Message &response) {
  send(Frame::Kind::Progress, response.SerializeAsString());
}

void sendReply(const google::protobuf::Message &response) {
  send(Frame::Kind::Reply, response.SerializeAsString());
}

ExitStatus runWorker(uint64_t memoryBytes) {
  prctl(PR_SET_NAME, "braid-worker");
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The executable, which the server passed open.
  close(workerSocket + 1);
  // The heap stays mapped between requests, which saves each the page faults of a new process.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TOP_PAD, 1 << 20);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, std::min<uint64_t>(memoryBytes / 4, 128 << 20));

  registerPasses();
  registerUpstreamPasses();
  placement::preloadCbc();
  if (llvm::Error error = enterSandbox(memoryBytes + compileStackBytes)) {
    send(Frame::Kind::Refused, toString(std::move(error)));
    return ExitStatus::BadInput;
  }
  send(Frame::Kind::Ready, braidVersion());

  for (Frame frame; receiveFrame(workerSocket, frame);) {
    if (llvm::Error error = handle(std::exchange(frame, {})))
      send(Frame::Kind::Refused, toString(std::move(error)));
    else
      send(Frame::Kind::Done, "");
  }
  return ExitStatus::Success;
}

} // namespace braid::service
