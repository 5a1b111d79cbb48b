#include "threads/pool.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace threads {
namespace {

constexpr size_t kMaxIdleThreads = 6;

class Pool {
 public:
  void start(std::function<void()> work) {
    std::unique_lock lock(mutex_);
    if (idle_ <= queue_.size()) {
      std::thread([this] { serve(); }).detach();
      idle_++;
    }
    queue_.push_back(std::move(work));
    lock.unlock();
    queued_.notify_one();
  }

 private:
  void serve() {
    std::unique_lock lock(mutex_);
    while (true) {
      queued_.wait(lock, [this] { return !queue_.empty(); });
      idle_--;
      auto work = std::move(queue_.front());
      queue_.pop_front();
      lock.unlock();
      work();
      work = nullptr;
      lock.lock();
      if (idle_ >= kMaxIdleThreads) return;
      idle_++;
    }
  }

  std::mutex mutex_;
  std::condition_variable queued_;
  std::deque<std::function<void()>> queue_;
  size_t idle_ = 0;
};

}  // namespace

void start(std::function<void()> work) {
  // Never destroyed, because its threads are still there when the process exits.
  static Pool& pool = *new Pool;
  pool.start(std::move(work));
}

}  // namespace threads
