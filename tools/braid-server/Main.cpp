//===- Main.cpp - braid-server, the compiler as a gRPC service ------------===//

#include "server/Log.h"
#include "server/Server.h"

#include "llvm/Support/Errno.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Threading.h"

#include <fcntl.h>
#include <malloc.h>

using namespace braid;
using namespace braid::service;

namespace {

constexpr llvm::StringLiteral usage = R"(
Usage: braid-server [FLAG...]

Serves the compiler, the placers and the simulator over gRPC, as braid.v1.Braid.
It logs JSON to standard error. SIGTERM lets calls finish, and then stops it.
)";

constexpr llvm::StringLiteral epilogue = R"(
Examples:
  braid-server
  braid-server --workers 8 --metrics 127.0.0.1:9090
  braid-server --listen 0.0.0.0:50051 --tls-cert server.pem \
      --tls-key server.key --token-file token
)";

void addNetworkFlags(FlagParser &flags, ServerOptions &options) {
  flags.section("Network");
  flags.addValue(
      "--listen", "HOST:PORT", "127.0.0.1:50051 by default. Port 0 picks a free one",
      [&](llvm::StringRef text) { return Address::parse(text).moveInto(options.listen); });
  flags.addValue("--tls-cert", "FILE", "Use TLS, with this certificate chain",
                 readPemInto(options.secrets.certificate));
  flags.addValue("--tls-key", "FILE", "The certificate's key", readPemInto(options.secrets.key));
  flags.addValue("--client-ca", "FILE", "Require client certificates that this authority signed",
                 readPemInto(options.secrets.authority));
  flags.addValue("--token-file", "FILE", "Require the bearer token that FILE holds",
                 readTokenInto(options.secrets.token));
  flags.addSwitch("--allow-insecure", "Listen beyond loopback without TLS or a check of clients",
                  [&] { options.allowInsecure = true; });
  flags.addValue(
      "--metrics", "HOST:PORT", "Serve /metrics for Prometheus",
      [&](llvm::StringRef text) { return Address::parse(text).moveInto(options.metrics); });
  flags.addSwitch("--allow-public-metrics", "Let that address be beyond loopback",
                  [&] { options.allowPublicMetrics = true; });
}

void addLimitFlags(FlagParser &flags, ServerOptions &options) {
  DispatchOptions &dispatch = options.dispatch;
  using std::chrono::seconds;
  flags.section("Limits");
  flags.addNumber("--workers", "N", "Requests that run at once; one for each core by default", 1,
                  1024, [&](uint64_t value) { dispatch.workers = value; });
  flags.addNumber("--queue", "N", "Requests that may wait for a worker; 128 by default", 0, 4096,
                  [&](uint64_t value) { dispatch.queueLength = value; });
  flags.addNumber("--time-limit", "SECONDS", "For each request; 60 by default", 1, 1'000'000,
                  [&](uint64_t value) { dispatch.worker.timeLimit = seconds(value); });
  flags.addNumber("--memory-limit", "MIB", "For each request; 2048 by default", 16, 1 << 24,
                  [&](uint64_t value) { dispatch.worker.memoryMebibytes = value; });
  flags.addNumber("--max-request", "MIB", "The size of a request; 64 by default", 1, 256,
                  [&](uint64_t value) { options.maxRequestMebibytes = value; });
  flags.addNumber("--cache", "MIB", "The size of the cache; 256 by default, and 0 for none", 0,
                  1 << 24, [&](uint64_t value) { dispatch.cacheBytes = value << 20; });
  flags.addNumber("--drain-time", "SECONDS", "How long SIGTERM waits for calls; 30 by default", 0,
                  1'000'000, [&](uint64_t value) { options.drainTime = seconds(value); });
}

llvm::Error openWorker(WorkerOptions &options) {
  std::string self = llvm::sys::fs::getMainExecutable("braid-server", nullptr);
  std::string path = (llvm::sys::path::parent_path(self) + "/../libexec/braid/braid-worker").str();
  options.executable = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (options.executable < 0)
    return llvm::createStringError("cannot open " + path + ": " + llvm::sys::StrError());
  return llvm::Error::success();
}

} // namespace

int main(int argc, const char **argv) {
  // Threads come and go with calls. An arena for each would hold on to what they freed, and so
  // would a threshold for large blocks that is left to rise.
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 256 << 10);

  ServerOptions options;
  options.dispatch.workers = llvm::hardware_concurrency().compute_thread_count();
  FlagParser flags("braid-server", usage, epilogue);
  addNetworkFlags(flags, options);
  addLimitFlags(flags, options);
  std::vector<std::string> others;
  if (std::optional<ExitStatus> status = flags.parse({argv + 1, argv + argc}, others))
    return int(*status);
  if (!others.empty())
    return int(flags.usageError("unexpected argument `" + others.front() + "`"));
  if (std::optional<std::string> fault = options.findFault())
    return int(flags.usageError(*fault));

  llvm::Error error = openWorker(options.dispatch.worker);
  if (!error)
    error = runServer(options);
  if (!error)
    return int(ExitStatus::Success);
  logEvent("failed", {{"error", llvm::json::fixUTF8(toString(std::move(error)))}});
  return int(ExitStatus::BadInput);
}
