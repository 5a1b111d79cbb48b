#include "threads/lanes.h"

#include <algorithm>
#include <condition_variable>
#include <memory>
#include <thread>

#include "threads/pool.h"

namespace threads {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto kStall = std::chrono::milliseconds(50);
constexpr size_t kMaxWorkers = 128;
constexpr size_t kCallsWorthAThread = 16;

size_t firstWorkers(size_t calls) {
  static const size_t cores = std::clamp(std::thread::hardware_concurrency(), 1u, 4u);
  return std::min(cores, 1 + calls / kCallsWorthAThread);
}

enum class State : uint8_t { kWaiting, kRunning, kOverdue, kDone };

}  // namespace

struct Lanes::Run {
  Run(std::vector<uint32_t> laneKeys, std::function<Worker()> makeWorker)
      : keys(std::move(laneKeys)), newWorker(std::move(makeWorker)), states(keys.size()) {}

  const std::vector<uint32_t> keys;
  const std::function<Worker()> newWorker;
  std::vector<std::atomic<State>> states;
  std::atomic<size_t> next{0};
  std::atomic<size_t> done{0};
  std::atomic<bool> late{false};
  std::condition_variable finished;
};

void Lanes::work(Run& run) {
  const Worker worker = run.newWorker();
  for (size_t lane; (lane = run.next++) < run.keys.size();) {
    State expected = State::kWaiting;
    if (!run.states[lane].compare_exchange_strong(expected, State::kRunning)) continue;
    worker(lane, run.late);
    if (run.states[lane].exchange(State::kDone) == State::kOverdue) {
      const std::lock_guard lock(mutex_);
      overdue_.erase(overdue_.find(run.keys[lane]));
    }
    if (++run.done == run.keys.size()) {
      const std::lock_guard lock(mutex_);
      run.finished.notify_one();
    }
  }
}

void Lanes::run(std::vector<uint32_t> keys, size_t calls, std::function<Worker()> newWorker,
                std::chrono::milliseconds timeout) {
  const auto deadline = Clock::now() + timeout;
  const auto run = std::make_shared<Run>(std::move(keys), std::move(newWorker));
  const size_t lanes = run->keys.size();

  std::unique_lock lock(mutex_);
  for (size_t lane = 0; lane < lanes && !overdue_.empty(); lane++) {
    if (overdue_.count(run->keys[lane]) == 0) continue;
    run->states[lane] = State::kDone;
    run->done++;
  }

  size_t workers = 0;
  size_t wanted = std::min(lanes, firstWorkers(calls));
  while (run->done < lanes && Clock::now() < deadline) {
    for (; workers < wanted && workers + overdue_.size() < kMaxWorkers; workers++) {
      start([this, run] { work(*run); });
    }
    const size_t before = run->done;
    run->finished.wait_until(lock, std::min(deadline, Clock::now() + kStall), [&] { return run->done == lanes; });
    // Every worker is stuck while lanes still wait.
    if (run->done == before && run->next < lanes) wanted = workers + std::min(workers, lanes - run->next);
  }
  if (run->done == lanes) return;

  run->late = true;
  for (size_t lane = 0; lane < lanes; lane++) {
    State expected = State::kWaiting;
    if (run->states[lane].compare_exchange_strong(expected, State::kDone) || expected != State::kRunning) continue;
    if (run->states[lane].compare_exchange_strong(expected, State::kOverdue)) overdue_.insert(run->keys[lane]);
  }
}

}  // namespace threads
