//===- WorkerProcess.h - The server's end of one worker -------------------===//

#pragma once

#include "server/Answer.h"
#include "server/Link.h"

#include "llvm/Support/Error.h"

#include <chrono>
#include <sys/types.h>

namespace braid::service {

struct WorkerOptions {
  /// `braid-worker`, held open, so that an upgrade on disk does not mix two compilers' answers.
  int executable = -1;
  /// For each request.
  std::chrono::seconds timeLimit{60};
  uint64_t memoryMebibytes = 2048;
};

/// The process dies with the thread that started it, and so with the server however that ends.
class WorkerProcess {
public:
  /// Returns once the worker is ready.
  static llvm::Expected<std::unique_ptr<WorkerProcess>> start(const WorkerOptions &options);
  ~WorkerProcess();

  /// Asks `isWanted` every few milliseconds, and kills the worker once it is not.
  Answer run(Method method, llvm::StringRef request,
             llvm::function_ref<void(std::string)> onProgress, llvm::function_ref<bool()> isWanted);

  /// A word for why this worker must be replaced, or empty while it can go on.
  llvm::StringRef reasonToReplace();

  pid_t pid = 0;
  std::string compilerVersion;

private:
  explicit WorkerProcess(const WorkerOptions &options) : options(options) {}

  /// Kills the process if it still runs. Returns its status, as `waitpid` gives it.
  int end();
  Answer explainDeath();

  WorkerOptions options;
  int socket = -1;
  bool hasEnded = false;
  llvm::StringRef fault;
};

/// 0 if the process is gone.
uint64_t residentBytesOf(pid_t process);

} // namespace braid::service
