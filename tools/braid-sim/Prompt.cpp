//===- Prompt.cpp - Commands typed at a terminal --------------------------===//

#include "tools/braid-sim/Prompt.h"

#include "targets/asic-sim/control/Completion.h"

#include "llvm/LineEditor/LineEditor.h"
#include "llvm/Support/Process.h"

using llvm::LineEditor;
using llvm::StringRef;

namespace braid::sim {
namespace {

class PacketPrinter final : public Listener {
public:
  void sent(const Departure &packet) override {
    llvm::outs() << "port " << packet.port << ", cycle " << packet.cycleOut << ": "
                 << llvm::toHex(packet.bytes, /*LowerCase=*/true) << '\n';
  }
};

std::vector<LineEditor::Completion> completeAt(Console &console, StringRef line, size_t position) {
  Completions found = complete(console, line.take_front(position));
  std::vector<LineEditor::Completion> completions;
  for (StringRef word : found.words)
    completions.emplace_back((word.drop_front(found.typed.size()) + " ").str(), word.str());
  return completions;
}

std::optional<std::string> readPlainLine() {
  std::string line;
  for (int letter = std::getchar(); letter != '\n'; letter = std::getchar()) {
    if (letter == EOF)
      return line.empty() ? std::nullopt : std::optional(line);
    line += static_cast<char>(letter);
  }
  return line;
}

} // namespace

bool runPrompt(Console &console, bool drains) {
  std::optional<LineEditor> editor;
  if (llvm::sys::Process::StandardInIsUserInput()) {
    // The history is kept in ~/.braid-sim-history.
    editor.emplace("braid-sim");
    editor->setListCompleter(
        [&](StringRef line, size_t position) { return completeAt(console, line, position); });
    llvm::outs() << "Type `help` for the commands, Tab to complete a name, and `quit` to leave.\n";
  }
  bool isDone = false;
  console.isVerbose = true;
  console.define("quit", "Finish the run", [&](Command &command) {
    isDone = true;
    return command.end();
  });
  PacketPrinter printer;
  console.simulator.addListener(printer);

  bool allPassed = true;
  for (unsigned number = 1; !isDone; ++number) {
    llvm::outs().flush();
    std::optional<std::string> line = editor ? editor->readLine() : readPlainLine();
    if (!line)
      break;
    auto drain = [&] { return drains ? console.simulator.drain() : llvm::Error::success(); };
    if (llvm::Error error = console.runScript(*line, "<stdin>", drain, number)) {
      llvm::outs().flush();
      printDiagnostic(toDiagnostic(std::move(error)), llvm::errs());
      allPassed = false;
    }
  }
  console.simulator.removeListener(printer);
  console.definitions().erase("quit");
  return allPassed || editor;
}

} // namespace braid::sim
