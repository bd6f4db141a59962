//===- Main.cpp - braid-worker, which braid-server starts -----------------===//

#include "server/worker/Worker.h"
#include "support/Flags.h"

using namespace braid;

int main(int argc, const char **argv) {
  FlagParser flags("braid-worker", "A part of braid-server, which starts it.");
  uint64_t mebibytes = 0;
  flags.addNumber("--memory-limit", "MIB", "What a request may take", 1, UINT32_MAX,
                  [&](uint64_t value) { mebibytes = value; });
  std::vector<std::string> others;
  if (std::optional<ExitStatus> status = flags.parse({argv + 1, argv + argc}, others))
    return int(*status);
  if (mebibytes == 0 || !others.empty())
    return int(flags.usageError("run `braid-server`, which starts this program"));
  return int(service::runWorker(mebibytes << 20));
}
