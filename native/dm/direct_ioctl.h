#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "dm/task.h"

struct dm_ioctl;

namespace dm {

// Issues the per-device ioctls of a fetch with a buffer that fits the reply, because libdevmapper clears and copies at
// least 16 KiB for every call, which costs more than the ioctl itself.
class DirectIoctl {
 public:
  // These return 0 or an errno, and throw as openControl() does. ENXIO means that the device is gone or renamed.

  // The message must change nothing, because it is sent again if its reply is longer than `expectedBytes`.
  int send(const DeviceAddress& device, std::string_view message, size_t expectedBytes);
  // In the form of describeTable(), with every target's parameters: a status holds no key.
  int status(const DeviceAddress& device, std::string& text);

  // Valid until the next call.
  std::string_view reply() const;

 private:
  int run(unsigned long command, const DeviceAddress& device, std::string_view message, size_t dataBytes);
  const dm_ioctl& header() const;
  std::string_view data() const;

  int control_ = -1;
  std::vector<uint64_t> buffer_;
};

}  // namespace dm
