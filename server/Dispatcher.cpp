//===- Dispatcher.cpp - From a request to an answer -----------------------===//

#include "server/Dispatcher.h"

#include "server/Log.h"

#include <deque>
#include <unistd.h>

namespace braid::service {

using namespace std::chrono_literals;
using Code = Answer::Code;

struct Dispatcher::Job {
  RequestKey key;
  Method method;
  std::string request;
  unsigned callers = 0;
  /// Kept for a caller that joins late. Its elements never move.
  std::deque<std::string> progress;
  SharedAnswer answer;
  /// Whether there is an answer, for a thread that does not hold the lock.
  std::atomic<bool> hasEnded = false;
  std::condition_variable changed;
};

llvm::Expected<std::unique_ptr<Dispatcher>> Dispatcher::start(const DispatchOptions &options,
                                                              Metrics &metrics) {
  std::unique_ptr<Dispatcher> self(new Dispatcher(options, metrics));
  for (unsigned index = 0; index < options.workers; ++index)
    self->threads.emplace_back(&Dispatcher::tendWorker, self.get());
  Lock lock(self->mutex);
  self->stateChanged.wait(
      lock, [&] { return self->readyWorkers == options.workers || !self->startFault.empty(); });
  if (!self->startFault.empty())
    return llvm::createStringError(self->startFault);
  return self;
}

Dispatcher::~Dispatcher() {
  drain(0s);
  {
    Lock lock(mutex);
    isStopping = true;
  }
  jobQueued.notify_all();
  stateChanged.notify_all();
  for (std::thread &thread : threads)
    thread.join();
}

Dispatcher::Result Dispatcher::dispatch(Method method, std::string request,
                                        llvm::function_ref<void(const std::string &)> onProgress,
                                        llvm::function_ref<bool()> isCancelled) {
  RequestKey key = keyOf(compilerVersion, method, request);
  size_t bytes = request.size();
  Lock lock(mutex);
  if (isDraining)
    return {share({Code::Unavailable, "the server is stopping"})};
  if (SharedAnswer known = cache.find(key))
    return {known, "hit"};
  bool isShared = jobs.contains(key);
  if (heldBytes + bytes > options.queueBytes ||
      (!isShared && jobs.size() >= options.workers + options.queueLength))
    return {share({Code::ResourceExhausted, "the server's queue is full"})};

  if (!isShared) {
    queue.emplace_back(new Job{key, method, std::move(request)});
    jobs[key] = queue.back();
    jobQueued.notify_one();
  }
  std::shared_ptr<Job> job = jobs[key];
  heldBytes += bytes;
  ++job->callers;
  SharedAnswer answer = await(lock, *job, onProgress, isCancelled);
  heldBytes -= bytes;
  if (--job->callers == 0)
    finish(*job, answer);
  return {answer, isShared ? "shared" : "miss"};
}

SharedAnswer Dispatcher::await(Lock &lock, Job &job,
                               llvm::function_ref<void(const std::string &)> onProgress,
                               llvm::function_ref<bool()> isCancelled) {
  for (size_t seen = 0;;) {
    job.changed.wait_for(lock, 10ms, [&] { return job.answer || seen < job.progress.size(); });
    const std::string *event = seen < job.progress.size() ? &job.progress[seen++] : nullptr;
    if (!event && job.answer)
      return job.answer;
    lock.unlock();
    if (event)
      onProgress(*event);
    bool hasGone = isCancelled();
    lock.lock();
    if (hasGone)
      return share({Code::Cancelled, "the call was cancelled"});
  }
}

void Dispatcher::finish(Job &job, SharedAnswer answer) {
  if (job.hasEnded.exchange(true))
    return;
  if (answer->code == Code::Ok)
    cache.insert(job.key, answer);
  job.answer = std::move(answer);
  job.changed.notify_all();
  // A caller or a worker's thread still owns the job.
  queue.remove_if([&](const std::shared_ptr<Job> &queued) { return queued.get() == &job; });
  jobs.erase(job.key);
  if (isDraining)
    stateChanged.notify_all();
}

void Dispatcher::drain(std::chrono::seconds patience) {
  Lock lock(mutex);
  isDraining = true;
  stateChanged.wait_for(lock, patience, [&] { return jobs.empty(); });
  while (!jobs.empty())
    finish(*jobs.begin()->second, share({Code::Unavailable, "the server is stopping"}));
}

void Dispatcher::tendWorker() {
  Lock lock(mutex);
  while (!isStopping) {
    lock.unlock();
    llvm::Expected<std::unique_ptr<WorkerProcess>> worker = WorkerProcess::start(options.worker);
    lock.lock();
    if (!worker) {
      startFault = toString(worker.takeError());
      logEvent("worker_failed", {{"error", startFault}});
      stateChanged.notify_all();
      stateChanged.wait_for(lock, 250ms, [&] { return isStopping; });
      continue;
    }
    if (compilerVersion.empty())
      compilerVersion = (*worker)->compilerVersion;
    logEvent("worker_started", {{"pid", (*worker)->pid}});
    ++readyWorkers;
    stateChanged.notify_all();
    lock.unlock();

    if (llvm::StringRef reason = feed(**worker); !reason.empty()) {
      metrics.countReplacedWorker(reason);
      logEvent("worker_ended", {{"pid", (*worker)->pid}, {"reason", reason}});
    }
    worker->reset();
    lock.lock();
    --readyWorkers;
  }
}

llvm::StringRef Dispatcher::feed(WorkerProcess &worker) {
  while (true) {
    Lock lock(mutex);
    jobQueued.wait_for(lock, 250ms, [&] { return !queue.empty() || isStopping; });
    if (isStopping)
      return "";
    // No request is given to a worker that died while it was idle.
    if (llvm::StringRef reason = worker.reasonToReplace(); !reason.empty()) {
      jobQueued.notify_one();
      return reason;
    }
    if (queue.empty())
      continue;
    std::shared_ptr<Job> job = std::move(queue.front());
    queue.pop_front();
    lock.unlock();

    auto onProgress = [&](std::string event) {
      Lock lock(mutex);
      job->progress.push_back(std::move(event));
      job->changed.notify_all();
    };
    Answer answer =
        worker.run(job->method, job->request, onProgress, [&] { return !job->hasEnded; });
    bool hasFailed = answer.code != Code::Ok;
    lock.lock();
    finish(*job, share(std::move(answer)));
    if (llvm::StringRef reason = hasFailed ? worker.reasonToReplace() : ""; !reason.empty())
      return reason;
  }
}

void Dispatcher::writeGauges(llvm::raw_ostream &out) {
  writeGauge(out, "process_resident_memory_bytes", "Of the server, without its workers.",
             residentBytesOf(getpid()));
  Lock lock(mutex);
  size_t callers = 0;
  for (const auto &[key, job] : jobs)
    callers += job->callers;
  writeGauge(out, "braid_workers", "Workers that have started.", readyWorkers);
  writeGauge(out, "braid_jobs_running", "Jobs that a worker has.", jobs.size() - queue.size());
  writeGauge(out, "braid_jobs_queued", "Jobs that wait for a worker.", queue.size());
  writeGauge(out, "braid_calls_waiting", "Calls that wait for those jobs.", callers);
  writeGauge(out, "braid_cache_entries", "Answers in the cache.", cache.size());
  writeGauge(out, "braid_cache_bytes", "The size of the cache.", cache.bytes());
}

} // namespace braid::service
