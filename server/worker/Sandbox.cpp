//===- Sandbox.cpp - Shut this process off from its machine ---------------===//
//
// The driver reads no file for a request that does not use the host. This makes that hold for all
// other code too, such as a pass whose option is a path: the kernel refuses every system call that
// is not listed here.
//
//===----------------------------------------------------------------------===//

#include "server/worker/Sandbox.h"

#include "server/Link.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/Errno.h"
#include "llvm/Support/ErrorHandling.h"

#include <fcntl.h>
#include <fstream>
#include <seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

namespace braid::service {
namespace {

constexpr int allowedCalls[] = {
    // Memory, which the JIT also makes executable.
    SCMP_SYS(brk), SCMP_SYS(madvise), SCMP_SYS(mmap), SCMP_SYS(mprotect), SCMP_SYS(mremap),
    SCMP_SYS(munmap),
    // Files that are open already.
    SCMP_SYS(close), SCMP_SYS(lseek), SCMP_SYS(read), SCMP_SYS(recvfrom), SCMP_SYS(sendto),
    SCMP_SYS(write), SCMP_SYS(writev),
    // Threads, time and signals.
    SCMP_SYS(clock_gettime), SCMP_SYS(clock_nanosleep), SCMP_SYS(clone), SCMP_SYS(clone3),
    SCMP_SYS(exit), SCMP_SYS(exit_group), SCMP_SYS(futex), SCMP_SYS(getpid), SCMP_SYS(getrandom),
    SCMP_SYS(getrusage), SCMP_SYS(gettid), SCMP_SYS(gettimeofday), SCMP_SYS(restart_syscall),
    SCMP_SYS(rseq), SCMP_SYS(rt_sigaction), SCMP_SYS(rt_sigprocmask), SCMP_SYS(rt_sigreturn),
    SCMP_SYS(sched_getaffinity), SCMP_SYS(sched_yield), SCMP_SYS(set_robust_list),
    SCMP_SYS(sigaltstack),
    // The `ilp` placer runs CBC in a forked child.
    SCMP_SYS(dup), SCMP_SYS(dup2), SCMP_SYS(dup3), SCMP_SYS(getcwd), SCMP_SYS(memfd_create),
    SCMP_SYS(pipe2), SCMP_SYS(poll), SCMP_SYS(ppoll), SCMP_SYS(pwrite64), SCMP_SYS(setpgid),
    SCMP_SYS(wait4), SCMP_SYS(waitid)};

llvm::Error limitMemory(uint64_t bytes) {
  // The sixth figure is the pages of data so far.
  uint64_t pages = 0;
  std::ifstream figures("/proc/self/statm");
  for (int index = 0; index < 6; ++index)
    figures >> pages;
  rlimit data;
  getrlimit(RLIMIT_DATA, &data);
  data.rlim_cur = data.rlim_max = std::min<rlim_t>(data.rlim_max, pages * getpagesize() + bytes);
  // A core file would hold source text.
  rlimit noCore{0, 0};
  if (setrlimit(RLIMIT_DATA, &data) || setrlimit(RLIMIT_CORE, &noCore))
    return llvm::createStringError("cannot limit memory: " + llvm::sys::StrError());
  // A thread fails to start when there is no room for its stack.
  llvm::install_fatal_error_handler([](void *, const char *reason, bool) {
    if (llvm::StringRef(reason).starts_with("pthread_create"))
      _exit(outOfMemoryStatus);
  });
  std::set_new_handler([] { _exit(outOfMemoryStatus); });
  llvm::install_bad_alloc_error_handler(
      [](void *, const char *, bool) { _exit(outOfMemoryStatus); });
  return llvm::Error::success();
}

llvm::Error limitSystemCalls() {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
  llvm::scope_exit release([&] { seccomp_release(filter); });
  int fault = seccomp_attr_set(filter, SCMP_FLTATR_CTL_TSYNC, 1);
  auto allow = [&](int call, llvm::ArrayRef<scmp_arg_cmp> tests = {}) {
    if (!fault)
      fault = seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, call, tests.size(), tests.data());
  };
  for (int call : allowedCalls)
    allow(call);
  allow(SCMP_SYS(tgkill), {{0, SCMP_CMP_EQ, scmp_datum_t(getpid())}});
  allow(SCMP_SYS(fcntl), {{1, SCMP_CMP_EQ, F_GETFL}});
  allow(SCMP_SYS(prctl), {{0, SCMP_CMP_EQ, PR_SET_PDEATHSIG}});
  // A negative number, which is a process group such as that of CBC.
  allow(SCMP_SYS(kill), {{0, SCMP_CMP_MASKED_EQ, 0x80000000, 0x80000000}});
  if (!fault)
    fault = seccomp_load(filter);
  if (fault)
    return llvm::createStringError("cannot filter system calls: " + llvm::sys::StrError(-fault));
  return llvm::Error::success();
}

} // namespace

llvm::Error enterSandbox(uint64_t memoryBytes) {
  if (chdir("/"))
    return llvm::createStringError("cannot leave the server's folder: " + llvm::sys::StrError());
  if (llvm::Error error = limitMemory(memoryBytes))
    return error;
  return limitSystemCalls();
}

} // namespace braid::service
