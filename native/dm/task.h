#pragma once

#include <libdevmapper.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace dm {

// A device is called by number and checked by name, so that a reused number never answers for another device.
struct DeviceAddress {
  uint32_t major;
  uint32_t minor;
  std::string name;
};

// A device's outcome is one of these, or an errno.
enum Outcome : int32_t { kRead = 0, kLate = -1, kRegionsChanged = -2, kNotUnderstood = -3 };

// One libdevmapper task, which can be run again for any device.
class Task {
 public:
  explicit Task(int type);

  // These return 0 or an errno. ENXIO means that the device is gone or renamed.
  int run(const DeviceAddress& device);
  int send(const DeviceAddress& device, const char* message);

  // Valid until the next call.
  std::string_view reply() const;
  dm_task* get() const { return task_.get(); }

 private:
  std::unique_ptr<dm_task, decltype(&dm_task_destroy)> task_;
};

}  // namespace dm
