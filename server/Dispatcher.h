//===- Dispatcher.h - From a request to an answer -------------------------===//
//
// A request is answered from the cache, joins an identical one that is under way, or queues for a
// worker. It is only bytes here: nothing in this process reads a program.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "server/Cache.h"
#include "server/Metrics.h"
#include "server/WorkerProcess.h"

#include <atomic>
#include <condition_variable>
#include <thread>

namespace braid::service {

struct DispatchOptions {
  WorkerOptions worker;
  unsigned workers = 1;
  /// How many requests may wait for a worker, and the bytes of all that wait or run.
  size_t queueLength = 128;
  size_t queueBytes = size_t{512} << 20;
  size_t cacheBytes = size_t{256} << 20;
};

class Dispatcher {
public:
  /// Returns once every worker is ready.
  static llvm::Expected<std::unique_ptr<Dispatcher>> start(const DispatchOptions &options,
                                                           Metrics &metrics);
  ~Dispatcher();

  struct Result {
    SharedAnswer answer;
    /// `hit`, `shared`, `miss`, or `none` for a request that was not let in.
    llvm::StringRef cache = "none";
  };

  /// Blocks until there is an answer, or until `isCancelled`. Work stops when its last caller has
  /// gone. Both functions are called on this thread.
  Result dispatch(Method method, std::string request,
                  llvm::function_ref<void(const std::string &)> onProgress,
                  llvm::function_ref<bool()> isCancelled);

  /// Refuses new requests, and waits for the others. Those left after `patience` are refused too.
  void drain(std::chrono::seconds patience);

  void writeGauges(llvm::raw_ostream &out);

private:
  struct Job;
  using Lock = std::unique_lock<std::mutex>;

  Dispatcher(const DispatchOptions &options, Metrics &metrics)
      : options(options), metrics(metrics), cache(options.cacheBytes) {}

  SharedAnswer await(Lock &lock, Job &job, llvm::function_ref<void(const std::string &)> onProgress,
                     llvm::function_ref<bool()> isCancelled);
  /// Ends a job unless it has ended. The lock is held.
  void finish(Job &job, SharedAnswer answer);

  /// The body of the thread that keeps one worker alive and busy.
  void tendWorker();
  /// Returns why the worker must be replaced, or nothing once the dispatcher stops.
  llvm::StringRef feed(WorkerProcess &worker);

  const DispatchOptions options;
  Metrics &metrics;
  std::vector<std::thread> threads;
  /// Set by the first worker to start.
  std::string compilerVersion;

  std::mutex mutex;
  std::condition_variable jobQueued, stateChanged;
  Cache cache;
  /// Those that wait or run.
  std::map<RequestKey, std::shared_ptr<Job>> jobs;
  std::list<std::shared_ptr<Job>> queue;
  size_t heldBytes = 0;
  unsigned readyWorkers = 0;
  std::string startFault;
  bool isDraining = false;
  bool isStopping = false;
};

} // namespace braid::service
