#pragma once

#include <mutex>

#include "dm/stats_reading.h"
#include "number_source.h"

namespace dm {

// Reads one plan again and again, for as long as nothing happens but I/O. It ends for good at a device event, a changed
// region, a counter that decreases, an error or a slow answer.
class StatsFollower : public NumberSource {
 public:
  // `values` is a whole reading of `plan`, whose devices were current at `epoch`.
  StatsFollower(std::shared_ptr<const StatsPlan> plan, uint32_t epoch, std::vector<uint64_t> values);

  size_t size() const override { return plan_->length; }
  Numbers read() override;

  // Gives no reading until resume(), even one that has begun. Returns the last that it gave, unless the caller has it.
  Numbers pause();
  // Goes on from a newer reading of the caller's. Returns false if it has ended.
  bool resume(std::vector<uint64_t> values);

 private:
  bool accept(Numbers values);

  const std::shared_ptr<const StatsPlan> plan_;
  const uint32_t epoch_;
  std::mutex mutex_;
  // The last reading that the event loop has, and the last of all.
  Numbers known_;
  Numbers last_;
  bool isPaused_ = false;
  bool hasEnded_ = false;
};

}  // namespace dm
