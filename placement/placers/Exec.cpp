//===- Exec.cpp - A placer that is another program ------------------------===//

#include "placement/Formats.h"
#include "placement/placers/Placer.h"
#include "support/Diagnostic.h"
#include "support/ExitStatus.h"
#include "support/Subprocess.h"
#include "support/TextFile.h"

#include "llvm/Support/FormatVariadic.h"

#include <unistd.h>
#include <vector>

namespace braid::placement {
namespace {

constexpr double defaultSeconds = 60;
/// A placer that works right up to its limit still needs time to write its answer.
constexpr double graceSeconds = 1;

} // namespace

llvm::Expected<Answer> placeExec(const Task &task) {
  std::string command = llvm::StringRef(task.options.placer).split(':').second.str();
  double seconds = task.options.timeLimit.value_or(defaultSeconds);
  std::string settings[] = {"BRAID_OBJECTIVE=" + objectiveName(task.options.objective).str(),
                            llvm::formatv("BRAID_TIME_LIMIT={0:f3}", seconds),
                            "BRAID_SEED=" + std::to_string(task.options.seed)};
  std::vector<const char *> environment;
  // A shell keeps the last of two variables with one name.
  for (char **variable = environ; *variable; ++variable)
    environment.push_back(*variable);
  for (const std::string &setting : settings)
    environment.push_back(setting.c_str());
  environment.push_back(nullptr);

  auto runShell = [&] {
    execle("/bin/sh", "sh", "-c", command.c_str(), nullptr, environment.data());
    return 127;
  };
  llvm::Expected<ChildResult> child =
      runChild(runShell, toJson(*task.model.problem), seconds + graceSeconds);
  if (!child)
    return child.takeError();
  if (child->end == ChildResult::End::TimedOut)
    return llvm::createStringError(
        llvm::formatv("gave no answer in {0:f1} seconds, and was stopped", seconds).str());
  if (child->end == ChildResult::End::Exited &&
      child->code == static_cast<int>(ExitStatus::DoesNotFit))
    return Answer();
  if (child->end != ChildResult::End::Exited || child->code != 0)
    return llvm::createStringError(child->describe());

  llvm::Expected<std::string> text = normalizeText(std::move(child->output), "output");
  llvm::Expected<Solution> solution =
      text ? parseSolution(*text, "output") : llvm::Expected<Solution>(text.takeError());
  if (solution)
    return Answer{std::move(*solution)};
  Diagnostic fault = toDiagnostic(solution.takeError());
  std::string place =
      fault.position.line ? "line " + std::to_string(fault.position.line) + ": " : "";
  return llvm::createStringError("did not write a solution: " + place + fault.message);
}

} // namespace braid::placement
