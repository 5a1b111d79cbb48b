#include "dm/stats_follower.h"

#include <condition_variable>
#include <utility>

#include "dm/events.h"
#include "dm/running_totals.h"
#include "threads/pool.h"

namespace dm {
namespace {

// A fetch may spend this before the event loop's 4 s, and pmcd waits for 5 s.
constexpr auto kTimeout = std::chrono::milliseconds(200);

struct Attempt {
  std::vector<uint64_t> values;
  std::atomic<bool> timedOut{false};
  std::mutex mutex;
  std::condition_variable ended;
  bool hasEnded = false;
  bool isWhole = false;
};

bool readAll(const StatsPlan& plan, Attempt& attempt) noexcept try {
  attempt.values.resize(plan.length);
  DirectIoctl call;
  std::string text;
  for (const DevicePlan& device : plan.devices) {
    if (readDevice(call, device, attempt.values.data() + device.offset, text, attempt.timedOut) != kOk) return false;
  }
  return true;
} catch (const std::exception&) {
  return false;
}

// On another thread, because an ioctl can hang.
NumberSource::Numbers readInTime(const std::shared_ptr<const StatsPlan>& plan) {
  const auto attempt = std::make_shared<Attempt>();
  threads::start([plan, attempt] {
    const bool isWhole = readAll(*plan, *attempt);
    std::unique_lock lock(attempt->mutex);
    attempt->isWhole = isWhole;
    attempt->hasEnded = true;
    lock.unlock();
    attempt->ended.notify_one();
  });
  std::unique_lock lock(attempt->mutex);
  attempt->timedOut = !attempt->ended.wait_for(lock, kTimeout, [&] { return attempt->hasEnded; });
  return attempt->isWhole ? NumberSource::Numbers(attempt, &attempt->values) : nullptr;
}

bool hasAnyDecreased(const StatsPlan& plan, const uint64_t* last, const uint64_t* values) {
  for (const DevicePlan& device : plan.devices) {
    for (const RegionPlan& region : device.regions) {
      const size_t width = region.lines.width();
      for (size_t area = 0; area < region.lines.areas; area++, last += width, values += width) {
        if (hasDecreased(last, values, width)) return true;
      }
    }
  }
  return false;
}

}  // namespace

StatsFollower::StatsFollower(std::shared_ptr<const StatsPlan> plan, uint32_t epoch, std::vector<uint64_t> values)
    : plan_(std::move(plan)),
      epoch_(epoch),
      known_(std::make_shared<const std::vector<uint64_t>>(std::move(values))),
      last_(known_) {}

NumberSource::Numbers StatsFollower::read() {
  std::unique_lock lock(mutex_);
  if (isPaused_ || hasEnded_) return nullptr;
  const Numbers before = last_;
  lock.unlock();
  Numbers values;
  try {
    if (eventEpoch() == epoch_) values = readInTime(plan_);
  } catch (const std::exception&) {
    // The event loop's own reading meets the same error, and reports it.
  }
  lock.lock();
  return !isPaused_ && last_ == before && accept(values) ? values : nullptr;
}

NumberSource::Numbers StatsFollower::pause() {
  const std::lock_guard lock(mutex_);
  isPaused_ = true;
  return std::exchange(known_, last_) != last_ ? last_ : nullptr;
}

bool StatsFollower::resume(std::vector<uint64_t> values) {
  const std::lock_guard lock(mutex_);
  isPaused_ = false;
  if (!accept(std::make_shared<const std::vector<uint64_t>>(std::move(values)))) return false;
  known_ = last_;
  return true;
}

bool StatsFollower::accept(Numbers values) {
  // The event loop would take a gain of 2^63 since its own last reading for a decrease.
  hasEnded_ = hasEnded_ || !values || hasAnyDecreased(*plan_, last_->data(), values->data()) ||
              hasAnyDecreased(*plan_, known_->data(), values->data());
  if (!hasEnded_) last_ = std::move(values);
  return !hasEnded_;
}

}  // namespace dm
