#include "dm/stats_reading.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "dm/control.h"
#include "threads/lanes.h"

namespace dm {
namespace {

// A reply that outgrows libdevmapper's first buffer of 16 KiB makes every later call slower.
constexpr size_t kReplyBytes = 16000;
constexpr size_t kLongestNumber = 21;
constexpr size_t kExcerptBytes = 200;

int32_t readRegion(Task& task, const DeviceAddress& device, const RegionPlan& region, uint64_t* values,
                   std::string& text, const std::atomic<bool>& late) {
  const AreaLines& all = region.lines;
  const size_t perPage = std::max<size_t>(1, kReplyBytes / (kLongestNumber * (2 + all.width())));
  for (size_t first = 0; first < all.areas; first += perPage) {
    if (late) return kLate;
    const AreaLines page{all.start + first * all.step, all.step, std::min(perPage, all.areas - first), all.bins};
    std::string message = "@stats_print " + std::to_string(region.id);
    if (all.areas > perPage) message += ' ' + std::to_string(first) + ' ' + std::to_string(page.areas);
    if (const int error = task.send(device, message.c_str())) return error;
    if (!parseAreaLines(task.reply(), page, values + first * all.width())) {
      text = task.reply().substr(0, kExcerptBytes);
      return kNotUnderstood;
    }
  }
  return kRead;
}

// The list comes last, to prove that the numbers belong to the regions of the plan. Region ids are reused, and a
// printed line does not say whether its times are in milliseconds or nanoseconds.
int32_t readDevice(Task& task, const DevicePlan& device, uint64_t* values, std::string& text,
                   const std::atomic<bool>& late) {
  int32_t outcome = kRead;
  for (const RegionPlan& region : device.regions) {
    outcome = readRegion(task, device.address, region, values, text, late);
    if (outcome == kLate) return outcome;
    if (outcome != kRead) break;
    values += region.lines.areas * region.lines.width();
  }
  if (const int error = task.send(device.address, "@stats_list")) return error;
  // ENOENT under an equal list: the region was deleted and made again in between.
  if (task.reply() == device.regionList && outcome != ENOENT) return outcome;
  text = task.reply();
  return kRegionsChanged;
}

}  // namespace

StatsPlan::StatsPlan(std::vector<DevicePlan> plans) : devices(std::move(plans)) {
  for (DevicePlan& device : devices) {
    device.offset = length;
    for (const RegionPlan& region : device.regions) device.length += region.lines.areas * region.lines.width();
    length += device.length;
  }
}

StatsReading::StatsReading(std::shared_ptr<const StatsPlan> statsPlan)
    : plan(std::move(statsPlan)),
      outcomes(plan->devices.size()),
      values(new uint64_t[plan->length]),
      texts(plan->devices.size()) {
  for (auto& outcome : outcomes) outcome.store(kLate, std::memory_order_relaxed);
}

std::shared_ptr<const StatsReading> readStats(std::shared_ptr<const StatsPlan> plan,
                                              std::chrono::milliseconds timeout) {
  static threads::Lanes& lanes = *new threads::Lanes;
  prepareLibrary();
  const auto reading = std::make_shared<StatsReading>(plan);
  std::vector<uint32_t> keys;
  keys.reserve(plan->devices.size());
  for (const DevicePlan& device : plan->devices) keys.push_back(device.address.minor);

  const auto newWorker = [reading]() -> threads::Lanes::Worker {
    return [reading, task = std::make_shared<Task>(DM_DEVICE_TARGET_MSG)](size_t index, const auto& late) {
      const DevicePlan& device = reading->plan->devices[index];
      reading->outcomes[index] =
          readDevice(*task, device, reading->values.get() + device.offset, reading->texts[index], late);
    };
  };
  lanes.run(std::move(keys), plan->devices.size(), newWorker, timeout);
  return reading;
}

}  // namespace dm
