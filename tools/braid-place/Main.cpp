//===- Main.cpp - braid-place, the table-placement workbench --------------===//

#include "support/Suggest.h"
#include "tools/braid-place/Commands.h"

#include "llvm/ADT/STLExtras.h"

using namespace braid;
using namespace braid::placement;

namespace {

struct Command {
  llvm::StringLiteral name;
  ExitStatus (*run)(Arguments);
};

constexpr Command commands[] = {
    {"solve", runSolve}, {"verify", runVerify}, {"generate", runGenerate}, {"compare", runCompare}};

ExitStatus run(Arguments arguments) {
  for (const Command &command : commands)
    if (!arguments.empty() && arguments.front() == command.name)
      return command.run(arguments.drop_front());

  FlagParser flags("braid-place", "braid-place COMMAND [options]",
                   "Commands:\n"
                   "  solve PROBLEM            place the tables of a problem\n"
                   "  verify PROBLEM SOLUTION  check a solution, and measure it\n"
                   "  generate                 make seeded instances\n"
                   "  compare PROBLEM...       run placers side by side\n\n"
                   "`braid-place COMMAND --help` lists a command's options.\n\n"
                   "Examples:\n"
                   "  braidc router.p4 --emit problem | braid-place solve - -o placed.json\n"
                   "  braid-place generate --tables 40 --count 10 --out-dir made\n"
                   "  braid-place compare made/*.json --placer ffl,search");
  std::vector<std::string> words;
  if (std::optional<ExitStatus> status = flags.parse(arguments.take_front(1), words))
    return *status;
  if (words.empty())
    return flags.usageError("expected `solve`, `verify`, `generate` or `compare`");
  return flags.usageError(
      "unknown command `" + words[0] + "`" +
      didYouMean(words[0], llvm::map_range(commands, [](const Command &c) { return c.name; })));
}

} // namespace

int main(int argc, const char **argv) { return static_cast<int>(run({argv + 1, argv + argc})); }
