#include "dm/direct_ioctl.h"

#include <linux/dm-ioctl.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "dm/control.h"
#include "dm/events.h"

namespace dm {
namespace {

constexpr size_t kMinDataBytes = 512;
constexpr size_t kMaxDataBytes = size_t{1} << 28;
constexpr size_t kGrowth = 8;

std::string_view upToNul(std::string_view bytes) { return bytes.substr(0, bytes.find('\0')); }

}  // namespace

const dm_ioctl& DirectIoctl::header() const { return *reinterpret_cast<const dm_ioctl*>(buffer_.data()); }

std::string_view DirectIoctl::data() const {
  const std::string_view whole(reinterpret_cast<const char*>(buffer_.data()), header().data_size);
  return whole.substr(std::min<size_t>(header().data_start, whole.size()));
}

int DirectIoctl::run(unsigned long command, const DeviceAddress& device, std::string_view message, size_t dataBytes) {
  if (control_ < 0) control_ = control();
  for (dataBytes = std::max(dataBytes, kMinDataBytes); dataBytes <= kMaxDataBytes; dataBytes *= kGrowth) {
    const size_t words = (sizeof(dm_ioctl) + dataBytes) / sizeof(uint64_t) + 1;
    if (buffer_.size() < words) buffer_.resize(words);
    auto& request = *reinterpret_cast<dm_ioctl*>(buffer_.data()) = {};
    request.version[0] = DM_VERSION_MAJOR;
    request.data_size = words * sizeof(uint64_t);
    request.data_start = sizeof request;
    request.dev = makedev(device.major, device.minor);
    // Without no-flush, asking a thin pool or a cache for its status commits its metadata.
    request.flags = DM_NOFLUSH_FLAG;
    char* sector = reinterpret_cast<char*>(buffer_.data()) + sizeof request;
    char* text = static_cast<char*>(std::memset(sector, 0, sizeof(dm_target_msg))) + sizeof(dm_target_msg);
    text[message.copy(text, message.size())] = '\0';

    if (ioctl(control_, command, &request) < 0) {
      if (errno == ENXIO) noteDeviceGone();
      return errno;
    }
    if (device.name != request.name) return ENXIO;
    if ((request.flags & DM_BUFFER_FULL_FLAG) == 0) return 0;
  }
  return EMSGSIZE;
}

int DirectIoctl::send(const DeviceAddress& device, std::string_view message, size_t expectedBytes) {
  return run(DM_TARGET_MSG, device, message, sizeof(dm_target_msg) + message.size() + expectedBytes + 1);
}

std::string_view DirectIoctl::reply() const { return header().flags & DM_DATA_OUT_FLAG ? upToNul(data()) : ""; }

int DirectIoctl::status(const DeviceAddress& device, std::string& text) {
  if (const int error = run(DM_TABLE_STATUS, device, "", 0)) return error;
  const std::string_view targets = data();
  text = header().flags & DM_READONLY_FLAG ? "ro" : "rw";
  for (size_t left = header().target_count, at = 0; left > 0; left--) {
    dm_target_spec target;
    if (at + sizeof target > targets.size()) return EPROTO;
    std::memcpy(&target, targets.data() + at, sizeof target);
    text.append(1, '\n').append(std::to_string(target.length)).append(1, ' ');
    text.append(upToNul({target.target_type, sizeof target.target_type})).append(1, ' ');
    text.append(upToNul(targets.substr(at + sizeof target)));
    at = target.next;
  }
  return 0;
}

}  // namespace dm
