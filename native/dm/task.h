#pragma once

#include <libdevmapper.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace dm {

// A device is addressed by number and its name is checked in the reply, because numbers are reused.
struct DeviceAddress {
  uint32_t major;
  uint32_t minor;
  std::string name;
};

// A device's outcome is one of these, or an errno.
enum Outcome : int32_t { kOk = 0, kTimedOut = -1, kRegionsChanged = -2, kParseError = -3 };

// Owns one libdevmapper task.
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
