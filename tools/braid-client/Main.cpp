//===- Main.cpp - braid-client, braidc by way of a server -----------------===//

#include "driver/CommandLine.h"
#include "server/client/Gather.h"
#include "server/client/RemoteCompile.h"

#include "llvm/ADT/StringExtras.h"

using namespace braid;
using namespace braid::service;

namespace {

constexpr llvm::StringLiteral usage = R"(
Usage: braid-client PROGRAM [FLAG...]

Has braid-server compile a program. It takes the flags of braidc, sends the
files that the program includes, and gives the same outputs and messages.
)";

constexpr llvm::StringLiteral epilogue = R"(
Exit status: 0 success, 1 bad input or a failed call, 2 bad usage, 3 does not
fit the chip.

Examples:
  braid-client router.p4                    Use the server on this machine
  braid-client router.p4 --server braid.example:50051 --tls --token-file token
)";

void addServerFlags(FlagParser &flags, ClientOptions &options) {
  flags.section("Server");
  flags.addValue("--server", "HOST:PORT,...", "One or more replicas; 127.0.0.1:50051 by default",
                 [&](llvm::StringRef list) -> llvm::Error {
                   options.servers.clear();
                   for (llvm::StringRef text : llvm::split(list, ','))
                     if (auto error = Address::parse(text).moveInto(options.servers.emplace_back()))
                       return error;
                   return llvm::Error::success();
                 });
  flags.addSwitch("--tls", "Use TLS, as each flag that starts so does",
                  [&] { options.forceTls = true; });
  flags.addValue("--tls-ca", "FILE", "Trust this authority, in place of the system's",
                 readPemInto(options.secrets.authority));
  flags.addString("--tls-name", "NAME", "Expect this name in the server's certificate",
                  options.serverName);
  flags.addValue("--tls-cert", "FILE", "Show this certificate",
                 readPemInto(options.secrets.certificate));
  flags.addValue("--tls-key", "FILE", "The certificate's key", readPemInto(options.secrets.key));
  flags.addValue("--token-file", "FILE", "Send the bearer token that FILE holds",
                 readTokenInto(options.secrets.token));
  flags.addNumber("--timeout", "SECONDS", "Give up after this long; 600 by default", 1, 1'000'000,
                  [&](uint64_t value) { options.timeout = std::chrono::seconds(value); });
}

} // namespace

int main(int argc, const char **argv) {
  FlagParser flags("braid-client", usage, epilogue);
  ClientOptions options;
  addServerFlags(flags, options);
  CompileCommand command;
  if (std::optional<ExitStatus> status =
          parseCompileCommand(flags, {argv + 1, argv + argc}, command))
    return int(*status);
  if (std::optional<std::string> fault = options.findFault())
    return int(flags.usageError(*fault));

  auto send = [&](const CompileRequest &request) { return compileRemotely(request, options); };
  return int(runCompileCommand(
      command, [&](CompileRequest &request) { return compileGathered(request, send); }));
}
