//===- Handlers.h - What a worker does for each method --------------------===//
//
// A handler fails only if the request itself is wrong. A wrong program is a reply.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/service.pb.h"

#include "llvm/Support/Error.h"

namespace braid::service {

/// Large outputs go in parts of this size, well inside the 4 MiB that gRPC's clients take.
constexpr size_t partBytes = 1 << 20;

void sendProgress(const google::protobuf::Message &response);
void sendReply(const google::protobuf::Message &response);

llvm::Error handleCompile(v1::CompileRequest &message);
llvm::Error handleCompileStream(v1::CompileRequest &message);
llvm::Error handleOptimize(v1::OptimizeRequest &message);
llvm::Error handleListTargets(v1::ListTargetsRequest &message);
llvm::Error handlePlace(v1::PlaceRequest &message);
llvm::Error handleSimulate(v1::SimulateRequest &message);

} // namespace braid::service
