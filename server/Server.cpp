//===- Server.cpp - One replica of the service ----------------------------===//
//
// Each call has a thread, which sleeps while a worker does the work. gRPC's callback API would save
// those threads, but in Debian's version its idle pollers sleep for 100 ms at a time.
//
//===----------------------------------------------------------------------===//

#include "server/Server.h"

#include "grpc/health/v1/health.pb.h"
#include "proto/service.pb.h"
#include "server/Log.h"
#include "server/MetricsEndpoint.h"

#include <csignal>
#include <google/protobuf/stubs/logging.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

namespace braid::service {
namespace {

using Clock = std::chrono::steady_clock;
using Code = Answer::Code;
using grpc::ServerContext;
using grpc::Status;

/// Calls that may be open beyond those that workers and the queue hold: they are in the cache, or
/// share a job, or are about to be refused.
constexpr int spareCalls = 1024;

llvm::StringRef nameOf(Code code) {
  switch (code) {
  case Code::Ok:
    return "OK";
  case Code::Cancelled:
    return "CANCELLED";
  case Code::InvalidArgument:
    return "INVALID_ARGUMENT";
  case Code::DeadlineExceeded:
    return "DEADLINE_EXCEEDED";
  case Code::ResourceExhausted:
    return "RESOURCE_EXHAUSTED";
  case Code::Internal:
    return "INTERNAL";
  case Code::Unavailable:
    return "UNAVAILABLE";
  case Code::Unauthenticated:
    return "UNAUTHENTICATED";
  }
  llvm_unreachable("every code has a name");
}

/// Naming it also links the descriptors that reflection shows.
const std::string &serviceName() { return v1::File::descriptor()->file()->service(0)->full_name(); }

std::string takeBytes(grpc::ByteBuffer &buffer) {
  std::vector<grpc::Slice> slices;
  buffer.Dump(&slices);
  std::string bytes;
  bytes.reserve(buffer.Length());
  for (const grpc::Slice &slice : slices)
    bytes.append(reinterpret_cast<const char *>(slice.begin()), slice.size());
  buffer.Clear();
  return bytes;
}

llvm::StringRef authorizationOf(const ServerContext &context) {
  auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end())
    return "";
  return {found->second.data(), found->second.size()};
}

/// The generated service would parse each request here, before its token is checked, and a parsed
/// message can take fifty times its size. So every method is registered as a stream of raw
/// messages, which is the same on the wire.
class Service final : public grpc::Service {
public:
  Service(const Secrets &secrets, Dispatcher &dispatcher, Metrics &metrics);

private:
  using Stream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  Status serve(Method method, ServerContext &context, Stream &stream);

  const Secrets &secrets;
  Dispatcher &dispatcher;
  Metrics &metrics;
  /// gRPC does not copy these.
  std::list<std::string> paths;
};

Service::Service(const Secrets &secrets, Dispatcher &dispatcher, Metrics &metrics)
    : secrets(secrets), dispatcher(dispatcher), metrics(metrics) {
  using namespace grpc::internal;
  for (Method method : allMethods) {
    auto handle = [method](Service *self, ServerContext *context, Stream *stream) {
      return self->serve(method, *context, *stream);
    };
    paths.push_back("/" + serviceName() + "/" + nameOf(method).str());
    AddMethod(new RpcServiceMethod(
        paths.back().c_str(), RpcMethod::BIDI_STREAMING,
        new BidiStreamingHandler<Service, grpc::ByteBuffer, grpc::ByteBuffer>(handle, this)));
  }
}

Status Service::serve(Method method, ServerContext &context, Stream &stream) {
  Clock::time_point started = Clock::now();
  size_t requestBytes = 0, replyBytes = 0;
  auto send = [&](const std::string &reply, bool isLast = false) {
    replyBytes += reply.size();
    grpc::Slice slice(reply);
    grpc::WriteOptions options;
    // The last message and the status then go out in one write.
    stream.Write(grpc::ByteBuffer(&slice, 1), isLast ? options.set_last_message() : options);
  };

  Dispatcher::Result result;
  if (!secrets.acceptsHeader(authorizationOf(context))) {
    result.answer = share({Code::Unauthenticated, "the bearer token is missing or wrong"});
  } else if (grpc::ByteBuffer request; !stream.Read(&request)) {
    // If it was too large, gRPC has told the client so.
    result.answer = share({Code::Cancelled, "no request arrived"});
  } else {
    requestBytes = request.Length();
    result = dispatcher.dispatch(method, takeBytes(request), send,
                                 [&] { return context.IsCancelled(); });
  }
  for (const std::string &reply : result.answer->replies)
    send(reply, &reply == &result.answer->replies.back());

  // The client's clock starts first, so its cancellation may come just before the deadline here.
  Code code = result.answer->code;
  if (code == Code::Cancelled &&
      context.deadline() < std::chrono::system_clock::now() + std::chrono::milliseconds(20))
    code = Code::DeadlineExceeded;
  // Trailers, since gRPC retries no call that has had headers.
  context.AddTrailingMetadata("braid-cache", result.cache.str());
  if (result.answer->forbidsRetry)
    context.AddTrailingMetadata("grpc-retry-pushback-ms", "-1");

  auto elapsed = std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - started);
  metrics.countRequest(nameOf(method), nameOf(code), result.cache, elapsed.count() / 1e6);
  logEvent("request", {{"method", nameOf(method)},
                       {"code", nameOf(code)},
                       {"cache", result.cache},
                       {"microseconds", elapsed.count()},
                       {"request_bytes", requestBytes},
                       {"reply_bytes", replyBytes},
                       {"peer", context.peer()}});
  return {static_cast<grpc::StatusCode>(code), result.answer->message};
}

std::shared_ptr<grpc::ServerCredentials> credentialsOf(const Secrets &secrets) {
  if (secrets.certificate.empty())
    return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls(
      secrets.authority.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = secrets.authority;
  tls.pem_key_cert_pairs.push_back({secrets.key, secrets.certificate});
  return grpc::SslServerCredentials(tls);
}

/// Null if it cannot listen; gRPC has then logged why.
std::unique_ptr<grpc::Server> listen(const ServerOptions &options, Service &service, int &port) {
  gpr_set_log_function([](gpr_log_func_args *entry) {
    logEvent("grpc", {{"message", llvm::json::fixUTF8(entry->message)}});
  });
  google::protobuf::SetLogHandler(nullptr);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  // gRPC's health service has no descriptors of its own for reflection to show.
  grpc::health::v1::HealthCheckRequest::descriptor();

  grpc::ServerBuilder builder;
  builder.AddListeningPort(options.listen.str(), credentialsOf(options.secrets), &port);
  builder.RegisterService(&service);
  builder.SetMaxReceiveMessageSize(options.maxRequestMebibytes << 20);
  // Otherwise a second server on the same port would start, and take half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Pings find a client that has vanished, so that its work is cancelled.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  // Idle threads are kept, so that a call does not pay for starting one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  grpc::ResourceQuota quota;
  quota.SetMaxThreads(options.dispatch.workers + options.dispatch.queueLength + spareCalls);
  quota.Resize(4 * options.dispatch.queueBytes);
  builder.SetResourceQuota(quota);
  return builder.BuildAndStart();
}

} // namespace

llvm::Error runServer(const ServerOptions &options) {
  std::signal(SIGPIPE, SIG_IGN);
  // Workers' statuses would be lost if the parent had left this ignored.
  std::signal(SIGCHLD, SIG_DFL);
  sigset_t stopSignals;
  sigemptyset(&stopSignals);
  sigaddset(&stopSignals, SIGTERM);
  sigaddset(&stopSignals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stopSignals, nullptr);

  Metrics metrics;
  std::unique_ptr<Dispatcher> dispatcher;
  if (llvm::Error error = Dispatcher::start(options.dispatch, metrics).moveInto(dispatcher))
    return error;
  auto page = [&] {
    std::string text;
    llvm::raw_string_ostream out(text);
    metrics.write(out);
    dispatcher->writeGauges(out);
    return text;
  };
  std::unique_ptr<MetricsEndpoint> endpoint;
  if (options.metrics)
    if (llvm::Error error = MetricsEndpoint::start(*options.metrics, page).moveInto(endpoint))
      return error;

  Service service(options.secrets, *dispatcher, metrics);
  int port = 0;
  std::unique_ptr<grpc::Server> server = listen(options, service, port);
  if (!server)
    return llvm::createStringError(
        "cannot listen on " + options.listen.str() + "; is the port taken" +
        (options.secrets.key.empty() ? "?" : ", or the key not that of the certificate?"));
  server->GetHealthCheckService()->SetServingStatus(serviceName(), true);
  logEvent("listening", {{"address", Address{options.listen.host, uint16_t(port)}.str()},
                         {"metrics", endpoint ? endpoint->address.str() : ""},
                         {"tls", !options.secrets.key.empty()},
                         {"workers", options.dispatch.workers},
                         {"version", braidVersion()}});

  int received = 0;
  sigwait(&stopSignals, &received);
  // A second signal ends the process at once.
  pthread_sigmask(SIG_UNBLOCK, &stopSignals, nullptr);
  server->GetHealthCheckService()->Shutdown();
  logEvent("draining", {{"signal", received}});
  dispatcher->drain(options.drainTime);
  // Answers that are still being sent get this long. A health watch never ends by itself.
  server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(5));
  logEvent("stopped");
  return llvm::Error::success();
}

} // namespace braid::service
