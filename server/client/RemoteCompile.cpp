//===- RemoteCompile.cpp - `compile`, done by a server --------------------===//

#include "server/client/RemoteCompile.h"

#include "proto/service.grpc.pb.h"
#include "server/Messages.h"

#include <grpcpp/grpcpp.h>

namespace braid::service {
namespace {

constexpr const char *serviceConfig =
#include "server/client/service-config.json.inc"
    ;

bool allAre(const ClientOptions &options, bool (Address::*test)() const) {
  return llvm::all_of(options.servers, std::mem_fn(test));
}

std::string listServers(const ClientOptions &options) {
  return llvm::join(llvm::map_range(options.servers, std::mem_fn(&Address::str)), ",");
}

std::shared_ptr<grpc::Channel> connect(const ClientOptions &options) {
  grpc::ChannelArguments arguments;
  arguments.SetServiceConfigJSON(serviceConfig);
  arguments.SetMaxReceiveMessageSize(-1);
  // A request that does not fit this buffer is never retried.
  arguments.SetInt(GRPC_ARG_PER_RPC_RETRY_BUFFER_SIZE, INT_MAX);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  if (allAre(options, &Address::isLoopback))
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, options.serverName.empty()
                                                      ? options.servers.front().str()
                                                      : options.serverName);
  if (options.usesTls())
    arguments.SetSslTargetNameOverride(options.serverName.empty() ? options.servers.front().str()
                                                                  : options.serverName);
  const Secrets &secrets = options.secrets;
  std::string scheme = allAre(options, &Address::isIpv4)   ? "ipv4:"
                       : allAre(options, &Address::isIpv6) ? "ipv6:"
                                                           : "dns:///";
  return grpc::CreateCustomChannel(
      scheme + listServers(options),
      options.usesTls()
          ? grpc::SslCredentials({secrets.authority, secrets.key, secrets.certificate})
          : grpc::InsecureChannelCredentials(),
      arguments);
}

grpc::Status compileWithProgress(v1::Braid::Stub &stub, grpc::ClientContext &context,
                                 const CompileRequest &request, v1::CompileResponse &response) {
  auto reader = stub.CompileStream(&context, toMessage(request));
  auto &artifacts = *response.mutable_artifacts();
  for (v1::CompileEvent event; reader->Read(&event);) {
    if (event.has_phase()) {
      request.onPhase(event.phase());
    } else if (event.has_output_part()) {
      response.mutable_output()->append(event.output_part());
    } else if (event.has_artifact_part()) {
      if (artifacts.empty() || artifacts.rbegin()->path() != event.artifact_part().path())
        artifacts.Add()->set_path(event.artifact_part().path());
      artifacts.rbegin()->mutable_content()->append(event.artifact_part().content());
    } else if (event.has_result()) {
      response.MergeFrom(event.result());
    }
  }
  return reader->Finish();
}

CompileResult failure(const ClientOptions &options, const std::string &message, ExitStatus status) {
  return {.status = status,
          .diagnostics = {{.position = {listServers(options)}, .message = message}}};
}

} // namespace

bool ClientOptions::usesTls() const {
  return forceTls || !serverName.empty() || !secrets.authority.empty() || !secrets.key.empty();
}

std::optional<std::string> ClientOptions::findFault() const {
  if (servers.size() > 1 && !allAre(*this, &Address::isIpv4) && !allAre(*this, &Address::isIpv6))
    return "several servers must be all IPv4 or all IPv6 addresses";
  if (secrets.certificate.empty() != secrets.key.empty())
    return "`--tls-cert` and `--tls-key` go together";
  if (!secrets.token.empty() && !usesTls() && !allAre(*this, &Address::isLoopback))
    return "a token is sent beyond loopback only over TLS; give `--tls` or `--tls-ca`";
  return std::nullopt;
}

CompileResult compileRemotely(const CompileRequest &request, const ClientOptions &options) {
  // The status says what went wrong, and standard error is for diagnostics.
  if (!std::getenv("GRPC_VERBOSITY"))
    gpr_set_log_function([](gpr_log_func_args *) {});
  v1::Braid::Stub stub(connect(options));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + options.timeout);
  if (!options.secrets.token.empty())
    context.AddMetadata("authorization", "Bearer " + options.secrets.token);

  // A stream cannot be retried after its first event, so it is used only to show progress.
  v1::CompileResponse response;
  grpc::Status status = request.onPhase ? compileWithProgress(stub, context, request, response)
                                        : stub.Compile(&context, toMessage(request), &response);
  if (!status.ok())
    return failure(options, status.error_message(),
                   status.error_code() == grpc::INVALID_ARGUMENT ? ExitStatus::BadUsage
                                                                 : ExitStatus::BadInput);
  CompileResult result = fromMessage(std::move(response));
  // The names become paths on this machine, so the server does not get to choose them.
  for (const Artifact &artifact : result.artifacts)
    if (!llvm::is_contained(request.reportFiles, artifact.name) &&
        !llvm::is_contained(request.p4RuntimeFiles, artifact.name))
      return failure(options, "the reply holds a file that was not asked for",
                     ExitStatus::BadInput);
  return result;
}

} // namespace braid::service
