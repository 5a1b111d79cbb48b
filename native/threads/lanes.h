#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <set>
#include <vector>

namespace threads {

// Works through lanes side by side. A lane is a run of calls that would all hang for the same reason, so one thread
// takes a whole lane: a hang then costs one thread, and no other lane.
class Lanes {
 public:
  // Works on one lane, given by its index. Should return early once `late` is set, and must own all that it touches,
  // because it may outlive run().
  using Worker = std::function<void(size_t lane, const std::atomic<bool>& late)>;

  // Returns when each lane is done, or at the timeout. A lane that is still out from an earlier run is passed over.
  // `calls` is about how many calls all lanes hold, and decides how many threads are worth starting.
  // `newWorker` is called once on each thread, so that a worker can keep handles from one lane to the next.
  void run(std::vector<uint32_t> keys, size_t calls, std::function<Worker()> newWorker,
           std::chrono::milliseconds timeout);

 private:
  struct Run;
  void work(Run& run);

  std::mutex mutex_;
  std::multiset<uint32_t> overdue_;
};

}  // namespace threads
