//===- Subprocess.cpp - Work in a child process, under a deadline ---------===//

#include "support/Subprocess.h"

#include "support/TextFile.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/Twine.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace braid {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t keptErrorBytes = 4096;

llvm::Error systemFault(const llvm::Twine &action) {
  return llvm::createStringError("could not " + action + ": " + std::strerror(errno));
}

/// A file and not a pipe, so that a child that reads nothing can neither block nor signal us.
int makeInputFile(llvm::StringRef input) {
  int file = memfd_create("input", MFD_CLOEXEC);
  for (size_t done = 0; file >= 0 && done < input.size();) {
    ssize_t count =
        pwrite(file, input.data() + done, input.size() - done, static_cast<off_t>(done));
    if (count < 0) {
      close(file);
      return -1;
    }
    done += count;
  }
  return file;
}

/// Leaves the child in place, so that its process group cannot be reused.
bool hasEnded(pid_t child) {
  siginfo_t info = {};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid == child;
}

/// Reads both streams until the child ends or breaks a limit.
void collect(pid_t child, std::array<pollfd, 2> streams, std::optional<double> seconds,
             ChildResult &result) {
  Clock::time_point started = Clock::now();
  std::array<char, 65536> buffer;
  while (true) {
    bool ended = hasEnded(child);
    // Something that the child started may keep the streams open after it, so this wakes to look.
    bool anyOpen = streams[0].fd >= 0 || streams[1].fd >= 0;
    int ready = poll(streams.data(), streams.size(), ended ? 0 : anyOpen ? 20 : 1);
    if (ended && ready == 0)
      return;
    for (pollfd &stream : streams) {
      if (ready <= 0 || stream.revents == 0)
        continue;
      std::string &text = &stream == streams.data() ? result.output : result.errors;
      ssize_t count = read(stream.fd, buffer.data(), buffer.size());
      if (count > 0)
        text.append(buffer.data(), count);
      else if (count == 0 || errno != EINTR)
        stream.fd = -1;
    }
    result.errors.erase(0, result.errors.size() - std::min(result.errors.size(), keptErrorBytes));
    if (result.output.size() > maxFileBytes) {
      result.end = ChildResult::End::TooMuchOutput;
      return;
    }
    if (seconds && std::chrono::duration<double>(Clock::now() - started).count() > *seconds) {
      result.end = ChildResult::End::TimedOut;
      return;
    }
  }
}

} // namespace

std::string ChildResult::describe() const {
  std::string text;
  switch (end) {
  case End::Exited:
    text = "ended with status " + std::to_string(code);
    break;
  case End::Signalled:
    text = "was killed by signal " + std::to_string(code) + " (" + strsignal(code) + ")";
    break;
  case End::TimedOut:
    text = "ran past its time limit";
    break;
  case End::TooMuchOutput:
    text = "wrote more than " + std::to_string(maxFileBytes >> 20) + " MiB";
    break;
  }
  llvm::StringRef said = llvm::StringRef(errors).trim();
  said = said.substr(said.rfind('\n') + 1);
  return said.empty() ? text : text + ": " + said.str();
}

llvm::Expected<ChildResult> runChild(llvm::function_ref<int()> body, llvm::StringRef input,
                                     std::optional<double> seconds) {
  int inputFile = makeInputFile(input);
  std::array<int, 2> output = {-1, -1}, errors = {-1, -1};
  llvm::scope_exit closeAll([&] {
    for (int file : {inputFile, output[0], output[1], errors[0], errors[1]})
      if (file >= 0)
        close(file);
  });
  if (inputFile < 0 || pipe2(output.data(), O_CLOEXEC) || pipe2(errors.data(), O_CLOEXEC))
    return systemFault("make its streams");
  pid_t child = fork();
  if (child < 0)
    return systemFault("start");
  if (child == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // The parent's handlers would remove its temporary files.
    for (int number = 1; number < NSIG; ++number)
      std::signal(number, SIG_DFL);
    dup2(inputFile, STDIN_FILENO);
    dup2(output[1], STDOUT_FILENO);
    dup2(errors[1], STDERR_FILENO);
    _exit(body());
  }
  setpgid(child, child);
  close(std::exchange(output[1], -1));
  close(std::exchange(errors[1], -1));

  ChildResult result;
  collect(child, {{{output[0], POLLIN}, {errors[0], POLLIN}}}, seconds, result);
  kill(-child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    ;
  if (result.end == ChildResult::End::Exited && WIFSIGNALED(status))
    result.end = ChildResult::End::Signalled;
  result.code = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
  return result;
}

} // namespace braid
