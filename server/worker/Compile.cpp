//===- Compile.cpp - The methods that the driver answers ------------------===//

#include "server/Messages.h"
#include "server/worker/Handlers.h"
#include "support/Flags.h"
#include "targets/asic-sim/chips/Chips.h"

namespace braid::service {
namespace {

/// Empty bytes are one empty part.
void forEachPart(llvm::StringRef bytes, llvm::function_ref<void(std::string)> visit) {
  do {
    visit(bytes.take_front(partBytes).str());
    bytes = bytes.substr(partBytes);
  } while (!bytes.empty());
}

} // namespace

llvm::Error handleCompile(v1::CompileRequest &message) {
  llvm::Expected<CompileRequest> request = fromMessage(std::move(message));
  if (!request)
    return request.takeError();
  sendReply(toMessage(compile(*request)));
  return llvm::Error::success();
}

llvm::Error handleCompileStream(v1::CompileRequest &message) {
  llvm::Expected<CompileRequest> request = fromMessage(std::move(message));
  if (!request)
    return request.takeError();
  v1::CompileEvent event;
  request->onPhase = [&](llvm::StringRef phase) {
    event.set_phase(phase.str());
    sendProgress(event);
  };
  request->onPlacement = [&](const v1::PlacementSolution &solution) {
    *event.mutable_placement() = solution;
    sendProgress(event);
  };
  CompileResult result = compile(*request);

  if (!result.output.empty())
    forEachPart(std::exchange(result.output, {}), [&](std::string part) {
      event.set_output_part(std::move(part));
      sendReply(event);
    });
  for (const Artifact &artifact : std::exchange(result.artifacts, {}))
    forEachPart(artifact.bytes, [&](std::string part) {
      event.mutable_artifact_part()->set_path(escapeText(artifact.name));
      event.mutable_artifact_part()->set_content(std::move(part));
      sendReply(event);
    });
  *event.mutable_result() = toMessage(std::move(result));
  sendReply(event);
  return llvm::Error::success();
}

llvm::Error handleOptimize(v1::OptimizeRequest &message) {
  if (!message.has_ir())
    return llvm::createStringError("`ir` is missing");
  CompileRequest request;
  request.useHost = false;
  request.mainFile = message.ir().path().empty() ? "-" : unescapeText(message.ir().path());
  request.files[request.mainFile] = std::move(*message.mutable_ir()->mutable_content());
  request.language = Language::Mlir;
  request.passPipeline = unescapeText(message.pipeline());
  request.bytecode = message.bytecode();
  request.printLocations = message.print_locations();
  CompileResult result = compile(request);

  v1::OptimizeResponse response;
  forEachPart(result.output, [&](std::string part) {
    if (!response.ir_part().empty())
      sendReply(response);
    response.set_ir_part(std::move(part));
  });
  response.set_outcome(toMessage(result.status));
  for (const Diagnostic &diagnostic : result.diagnostics)
    *response.add_diagnostics() = toMessage(diagnostic);
  sendReply(response);
  return llvm::Error::success();
}

llvm::Error handleListTargets(v1::ListTargetsRequest &message) {
  v1::ListTargetsResponse response;
  for (llvm::StringRef name : presetChipNames())
    *response.add_targets() = *presetChip(name);
  response.set_version(braidVersion().str());
  sendReply(response);
  return llvm::Error::success();
}

} // namespace braid::service
