#include "dm/stats_reading.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>

namespace dm {
namespace {

// Large regions are read in pages, because the kernel holds the device's statistics lock while it prints.
constexpr size_t kReplyBytes = 16000;
constexpr size_t kLongestNumber = 21;
constexpr size_t kExcerptBytes = 200;

int32_t readRegion(DirectIoctl& call, const DeviceAddress& device, const RegionPlan& region, uint64_t* values,
                   std::string& text, const std::atomic<bool>& timedOut) {
  const AreaLines& all = region.lines;
  const size_t lineBytes = kLongestNumber * (2 + all.width());
  const size_t perPage = std::max<size_t>(1, kReplyBytes / lineBytes);
  for (size_t first = 0; first < all.areas; first += perPage) {
    if (timedOut) return kTimedOut;
    const AreaLines page{all.start + first * all.step, all.step, std::min(perPage, all.areas - first), all.bins};
    std::string message = "@stats_print " + std::to_string(region.id);
    if (all.areas > perPage) message += ' ' + std::to_string(first) + ' ' + std::to_string(page.areas);
    if (const int error = call.send(device, message, page.areas * lineBytes)) return error;
    if (!parseAreaLines(call.reply(), page, values + first * all.width())) {
      text = call.reply().substr(0, kExcerptBytes);
      return kParseError;
    }
  }
  return kOk;
}

}  // namespace

// The region list is read last, to confirm that the counters belong to the planned regions: ids are reused, and a
// printed line does not say whether its times are in milliseconds or nanoseconds.
int32_t readDevice(DirectIoctl& call, const DevicePlan& device, uint64_t* values, std::string& text,
                   const std::atomic<bool>& timedOut) {
  int32_t outcome = kOk;
  for (const RegionPlan& region : device.regions) {
    outcome = readRegion(call, device.address, region, values, text, timedOut);
    if (outcome == kTimedOut) return outcome;
    if (outcome != kOk) break;
    values += region.lines.areas * region.lines.width();
  }
  if (const int error = call.send(device.address, "@stats_list", device.regionList.size())) return error;
  // ENOENT with an unchanged list means that the region was deleted and recreated in between.
  if (call.reply() == device.regionList && outcome != ENOENT) return outcome;
  text = call.reply();
  return kRegionsChanged;
}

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
  for (auto& outcome : outcomes) outcome.store(kTimedOut, std::memory_order_relaxed);
}

void readStats(const std::shared_ptr<StatsReading>& reading, std::chrono::milliseconds timeout,
               threads::Lanes::OnEnd onEnd) {
  static threads::Lanes& lanes = *new threads::Lanes;
  const auto& plan = reading->plan;
  std::vector<uint32_t> keys;
  keys.reserve(plan->devices.size());
  for (const DevicePlan& device : plan->devices) keys.push_back(device.address.minor);

  const auto newWorker = [reading]() -> threads::Lanes::Worker {
    return [reading, call = DirectIoctl()](size_t index, const auto& timedOut) mutable {
      const DevicePlan& device = reading->plan->devices[index];
      reading->outcomes[index] =
          readDevice(call, device, reading->values.get() + device.offset, reading->texts[index], timedOut);
    };
  };
  lanes.start(std::move(keys), plan->devices.size(), newWorker, timeout, std::move(onEnd));
}

}  // namespace dm
