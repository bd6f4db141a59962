//===- WorkerProcess.cpp - The server's end of one worker -----------------===//

#include "server/WorkerProcess.h"

#include "llvm/Support/Errno.h"
#include "llvm/Support/FormatVariadic.h"

#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

namespace braid::service {
namespace {

using Clock = std::chrono::steady_clock;
using Code = Answer::Code;

constexpr std::chrono::seconds startLimit{30};
/// How often a thread that waits on a worker looks at the clock and at its callers.
constexpr timeval tick{.tv_usec = 10'000};
/// A worker that holds more than this between requests is replaced, to give the memory back.
constexpr uint64_t maxIdleBytes = uint64_t{256} << 20;

/// The child gets `link`, and none of the server's other files, environment or signal settings.
/// Its messages go nowhere, since they could quote source text. Returns an error number.
int spawn(const WorkerOptions &options, int link, pid_t &pid) {
  // Out of the way of the numbers that the child's files take.
  int executable = fcntl(options.executable, F_DUPFD_CLOEXEC, workerSocket + 2);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, link, workerSocket);
  posix_spawn_file_actions_adddup2(&files, executable, workerSocket + 1);
  posix_spawn_file_actions_addclosefrom_np(&files, workerSocket + 2);
  for (int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);

  // In a group of its own, a worker outlives the Ctrl-C that starts a drain.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

  std::string path = "/proc/self/fd/" + std::to_string(workerSocket + 1);
  std::string name = "braid-worker";
  std::string limit = "--memory-limit=" + std::to_string(options.memoryMebibytes);
  char *arguments[] = {name.data(), limit.data(), nullptr}, *environment[] = {nullptr};
  int code = posix_spawn(&pid, path.c_str(), &files, &attributes, arguments, environment);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  close(executable);
  return code;
}

} // namespace

uint64_t residentBytesOf(pid_t process) {
  uint64_t mapped = 0, resident = 0;
  std::ifstream("/proc/" + std::to_string(process) + "/statm") >> mapped >> resident;
  return resident * getpagesize();
}

llvm::Expected<std::unique_ptr<WorkerProcess>> WorkerProcess::start(const WorkerOptions &options) {
  auto fail = [](const llvm::Twine &cause) {
    return llvm::createStringError("cannot start a worker: " + cause);
  };
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
    return fail(llvm::sys::StrError());
  std::unique_ptr<WorkerProcess> worker(new WorkerProcess(options));
  worker->socket = ends[0];
  for (int direction : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(worker->socket, SOL_SOCKET, direction, &tick, sizeof(tick));
  int code = spawn(options, ends[1], worker->pid);
  close(ends[1]);
  if (code != 0) {
    worker->hasEnded = true;
    return fail(llvm::sys::StrError(code));
  }
  Clock::time_point deadline = Clock::now() + startLimit;
  Frame frame;
  if (!receiveFrame(worker->socket, frame, [&] { return Clock::now() < deadline; }))
    return fail(worker->explainDeath().message);
  if (frame.kind != Frame::Kind::Ready)
    return fail(frame.bytes);
  worker->compilerVersion = frame.bytes;
  return worker;
}

WorkerProcess::~WorkerProcess() {
  end();
  close(socket);
}

int WorkerProcess::end() {
  int status = 0;
  if (!std::exchange(hasEnded, true)) {
    kill(pid, SIGKILL);
    llvm::sys::RetryAfterSignal(-1, waitpid, pid, &status, 0);
  }
  return status;
}

Answer WorkerProcess::explainDeath() {
  int status = end();
  if (WIFEXITED(status) && WEXITSTATUS(status) == outOfMemoryStatus) {
    fault = "memory";
    return {Code::ResourceExhausted,
            llvm::formatv("the request needs more than the server's limit of {0} MiB of memory",
                          options.memoryMebibytes),
            /*forbidsRetry=*/true};
  }
  if (WIFSIGNALED(status) && llvm::is_contained({SIGKILL, SIGTERM, SIGINT}, WTERMSIG(status))) {
    fault = "killed";
    return {Code::Unavailable, "the worker was killed"};
  }
  fault = "crashed";
  return {Code::Internal,
          WIFSIGNALED(status)
              ? "the worker crashed with signal " + std::to_string(WTERMSIG(status))
              : "the worker ended with status " + std::to_string(WEXITSTATUS(status))};
}

Answer WorkerProcess::run(Method method, llvm::StringRef request,
                          llvm::function_ref<void(std::string)> onProgress,
                          llvm::function_ref<bool()> isWanted) {
  Clock::time_point deadline = Clock::now() + options.timeLimit;
  auto keepWaiting = [&] { return isWanted() && Clock::now() < deadline; };
  auto stop = [&](llvm::StringRef reason, Answer answer) {
    end();
    fault = reason;
    return answer;
  };

  Answer answer;
  size_t received = 0;
  Frame frame;
  bool isOpen = sendFrame(socket, Frame::Kind::Request, request, method, keepWaiting);
  while (isOpen && keepWaiting() && receiveFrame(socket, frame, keepWaiting)) {
    received += frame.bytes.size();
    if (frame.kind == Frame::Kind::TooLarge || received > maxReplyBytes)
      return stop("size", {Code::ResourceExhausted,
                           llvm::formatv("the reply is larger than the limit of {0} MiB",
                                         maxReplyBytes >> 20),
                           /*forbidsRetry=*/true});
    if (frame.kind == Frame::Kind::Done)
      return answer;
    if (frame.kind == Frame::Kind::Refused)
      return {Code::InvalidArgument, frame.bytes};
    if (frame.kind == Frame::Kind::Progress)
      onProgress(std::move(frame.bytes));
    else
      answer.replies.push_back(std::move(frame.bytes));
  }
  if (!isWanted())
    return stop("cancelled", {Code::Cancelled, "the call was cancelled"});
  if (Clock::now() >= deadline)
    return stop("time", {Code::DeadlineExceeded,
                         llvm::formatv("the request ran past the server's limit of {0} s",
                                       options.timeLimit.count())});
  return explainDeath();
}

llvm::StringRef WorkerProcess::reasonToReplace() {
  if (!fault.empty())
    return fault;
  // An idle worker says nothing, so anything but "try again" means that it has gone.
  if (char byte; recv(socket, &byte, 1, MSG_DONTWAIT) >= 0 || errno != EAGAIN)
    explainDeath();
  else if (residentBytesOf(pid) > maxIdleBytes)
    fault = "grown";
  return fault;
}

} // namespace braid::service
