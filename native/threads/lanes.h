#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

namespace threads {

// Runs lanes in parallel. A lane is a sequence of calls that would all block for the same reason, and runs on one
// thread, so a hang ties up only that thread.
class Lanes {
 public:
  // Runs the lane with this index. Should return early once `timedOut` is set, and must own all that it touches,
  // because it may outlive its run.
  using Worker = std::function<void(size_t lane, const std::atomic<bool>& timedOut)>;

  // Takes what a worker threw, if any did. Must not block.
  using OnEnd = std::function<void(std::exception_ptr)>;

  // Returns at once, and calls `onEnd` on any thread when all lanes are done, or within 50 ms of the timeout. A lane
  // still pending from an earlier run is skipped. If this throws, `onEnd` is never called. `calls` is the approximate
  // total of calls, and sets the number of threads. `newWorker` is called once on each thread, so that a worker can
  // reuse its buffers from one lane to the next.
  void start(std::vector<uint32_t> keys, size_t calls, std::function<Worker()> newWorker,
             std::chrono::milliseconds timeout, OnEnd onEnd);

 private:
  struct Run;
  void addWorkers(const std::shared_ptr<Run>& run, size_t count);
  void work(Run& run);
  bool check(const std::shared_ptr<Run>& run);
  void abandon(Run& run, std::exception_ptr error);

  std::mutex mutex_;
  std::multiset<uint32_t> overdue_;
};

}  // namespace threads
