//===- Main.cpp - braidc, the compiler ------------------------------------===//

#include "driver/CommandLine.h"
#include "driver/Driver.h"

#include <malloc.h>

using namespace braid;

namespace {

constexpr llvm::StringLiteral usage = R"(
Usage: braidc PROGRAM [FLAG...]

Compiles a P4-14, P4-16 or NPL program to a config for a switch chip. PROGRAM may
be `-` for standard input, or saved IR, which resumes from its phase.
)";

constexpr llvm::StringLiteral epilogue = R"(
Exit status: 0 success, 1 bad input, 2 bad usage, 3 does not fit the chip.

Examples:
  braidc router.p4                          Write router.braid, for braid-sim
  braidc router.p4 --check                  Only look for errors
  braidc l2.npl --target rmt12 --report l2.html
  braidc router.p4 --emit pipe | braid-opt --cse | braidc - -o router.braid
)";

/// The process is short-lived, so the heap grows in large steps and never shrinks.
void tuneAllocator() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TOP_PAD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
#endif
}

} // namespace

int main(int argc, const char **argv) {
  tuneAllocator();
  FlagParser flags("braidc", usage, epilogue);
  CompileCommand command;
  if (std::optional<ExitStatus> status =
          parseCompileCommand(flags, {argv + 1, argv + argc}, command))
    return int(*status);

  command.request.freeMemory = false;
  return int(runCompileCommand(command, compile));
}
