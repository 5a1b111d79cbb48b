#include "threads/lanes.h"

#include <algorithm>
#include <system_error>
#include <thread>

#include "threads/pool.h"
#include "threads/watchdog.h"

namespace threads {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t kMaxWorkers = 128;
constexpr size_t kCallsPerThread = 16;

size_t firstWorkers(size_t calls) {
  static const size_t cores = std::clamp(std::thread::hardware_concurrency(), 1u, 4u);
  return std::min(cores, 1 + calls / kCallsPerThread);
}

enum class State : uint8_t { kWaiting, kRunning, kOverdue, kDone };

}  // namespace

struct Lanes::Run {
  Run(std::vector<uint32_t> laneKeys, std::function<Worker()> makeWorker, Clock::time_point until, OnEnd endCallback)
      : keys(std::move(laneKeys)),
        newWorker(std::move(makeWorker)),
        deadline(until),
        onEnd(std::move(endCallback)),
        states(keys.size()) {}

  const std::vector<uint32_t> keys;
  const std::function<Worker()> newWorker;
  const Clock::time_point deadline;
  const OnEnd onEnd;
  std::vector<std::atomic<State>> states;
  std::atomic<size_t> next{0};
  std::atomic<size_t> done{0};
  std::atomic<size_t> workers{0};
  std::atomic<bool> over{false};
  // For the watchdog's thread alone.
  size_t doneAtLastCheck = SIZE_MAX;
};

void Lanes::work(Run& run) try {
  const Worker worker = run.newWorker();
  for (size_t lane; (lane = run.next++) < run.keys.size();) {
    State expected = State::kWaiting;
    if (!run.states[lane].compare_exchange_strong(expected, State::kRunning)) continue;
    std::exception_ptr error;
    try {
      worker(lane, run.over);
    } catch (const std::exception&) {
      error = std::current_exception();
    }
    if (run.states[lane].exchange(State::kDone) == State::kOverdue) {
      const std::lock_guard lock(mutex_);
      overdue_.erase(overdue_.find(run.keys[lane]));
    }
    if (error) return abandon(run, error);
    if (++run.done == run.keys.size() && !run.over.exchange(true)) run.onEnd(nullptr);
  }
} catch (const std::exception&) {
  abandon(run, std::current_exception());
}

void Lanes::abandon(Run& run, std::exception_ptr error) {
  if (run.over.exchange(true)) return;
  std::unique_lock lock(mutex_);
  for (size_t lane = 0; lane < run.keys.size(); lane++) {
    State expected = State::kWaiting;
    if (run.states[lane].compare_exchange_strong(expected, State::kDone) || expected != State::kRunning) continue;
    if (run.states[lane].compare_exchange_strong(expected, State::kOverdue)) overdue_.insert(run.keys[lane]);
  }
  lock.unlock();
  run.onEnd(std::move(error));
}

void Lanes::addWorkers(const std::shared_ptr<Run>& run, size_t count) {
  std::unique_lock lock(mutex_);
  const size_t stuck = overdue_.size();
  lock.unlock();
  try {
    for (; count > 0 && run->workers + stuck < kMaxWorkers; count--, run->workers++) {
      threads::start([this, run] { work(*run); });
    }
  } catch (const std::system_error&) {
    if (run->workers == 0) abandon(*run, std::current_exception());
  }
}

bool Lanes::check(const std::shared_ptr<Run>& run) {
  if (Clock::now() >= run->deadline) abandon(*run, nullptr);
  if (run->over) return false;
  const size_t done = run->done;
  const size_t waiting = run->keys.size() - std::min<size_t>(run->keys.size(), run->next);
  // No lane has finished since the last tick, so the workers are probably blocked and more are needed.
  if (done == run->doneAtLastCheck) addWorkers(run, std::min<size_t>(run->workers, waiting));
  run->doneAtLastCheck = done;
  return true;
}

void Lanes::start(std::vector<uint32_t> keys, size_t calls, std::function<Worker()> newWorker,
                  std::chrono::milliseconds timeout, OnEnd onEnd) {
  const auto run =
      std::make_shared<Run>(std::move(keys), std::move(newWorker), Clock::now() + timeout, std::move(onEnd));
  const size_t lanes = run->keys.size();

  std::unique_lock lock(mutex_);
  for (size_t lane = 0; lane < lanes && !overdue_.empty(); lane++) {
    if (overdue_.count(run->keys[lane]) == 0) continue;
    run->states[lane] = State::kDone;
    run->done++;
  }
  lock.unlock();
  if (run->done == lanes || timeout.count() == 0) return abandon(*run, nullptr);

  // Held weakly, so that a finished run frees its buffers at once.
  watch([this, watched = std::weak_ptr(run)] {
    const auto alive = watched.lock();
    return alive && check(alive);
  });
  addWorkers(run, std::min(lanes, firstWorkers(calls)));
  if (run->workers == 0) abandon(*run, nullptr);
}

}  // namespace threads
