#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "dm/area_lines.h"
#include "dm/direct_ioctl.h"
#include "dm/task.h"
#include "threads/lanes.h"

namespace dm {

struct RegionPlan {
  uint32_t id;
  AreaLines lines;
};

struct DevicePlan {
  DeviceAddress address;
  // The reply to @stats_list that `regions` was made from.
  std::string regionList;
  std::vector<RegionPlan> regions;
  // Where this device's numbers lie among those of the whole plan.
  size_t offset = 0;
  size_t length = 0;
};

struct StatsPlan {
  explicit StatsPlan(std::vector<DevicePlan> plans);

  std::vector<DevicePlan> devices;
  size_t length = 0;
};

struct StatsReading {
  explicit StatsReading(std::shared_ptr<const StatsPlan> statsPlan);

  const std::shared_ptr<const StatsPlan> plan;
  // While a device's outcome is kTimedOut, a thread may still write its values and its text.
  std::vector<std::atomic<int32_t>> outcomes;
  const std::unique_ptr<uint64_t[]> values;
  // The new region list, or the start of the reply that could not be parsed.
  std::vector<std::string> texts;
};

// Returns an Outcome or an errno, and can hang. `text` is as in StatsReading.
int32_t readDevice(DirectIoctl& call, const DevicePlan& device, uint64_t* values, std::string& text,
                   const std::atomic<bool>& timedOut);

// Returns at once. `reading` is filled in by the time that `onEnd` is called.
void readStats(const std::shared_ptr<StatsReading>& reading, std::chrono::milliseconds timeout,
               threads::Lanes::OnEnd onEnd);

}  // namespace dm
