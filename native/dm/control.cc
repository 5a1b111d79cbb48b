#include "dm/control.h"

#include <fcntl.h>
#include <libdevmapper.h>
#include <linux/dm-ioctl.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <mutex>
#include <string_view>
#include <system_error>
#include <vector>

namespace dm {
namespace {

// The driver's versions from which a device list has event counts, and uuids.
constexpr uint32_t kMinorWithEvents = 37;
constexpr uint32_t kMinorWithUuids = 45;
constexpr uint32_t kListEntryHasUuid = 1;

[[noreturn]] void fail(int code, const std::string& what) {
  throw std::system_error(code, std::generic_category(), what);
}

bool driverIsLoaded() {
  std::ifstream drivers("/proc/misc");
  for (std::string word; drivers >> word;) {
    if (word == "device-mapper") return true;
  }
  return false;
}

dm_ioctl& call(unsigned long command, uint32_t flags, std::vector<uint64_t>& buffer) {
  auto& header = *reinterpret_cast<dm_ioctl*>(buffer.data());
  header.version[0] = DM_VERSION_MAJOR;
  header.data_size = buffer.size() * sizeof(uint64_t);
  header.data_start = sizeof(dm_ioctl);
  header.flags = flags;
  if (ioctl(control(), command, &header) < 0) fail(errno, "cannot ask device-mapper");
  return header;
}

std::string uuidFromSysfs(const std::string& number) {
  std::string uuid;
  std::getline(std::ifstream("/sys/dev/block/" + number + "/dm/uuid"), uuid);
  return uuid;
}

// Reads the list's fields, and refuses to read past its end.
class ListReader {
 public:
  explicit ListReader(std::string_view list) : list_(list) {}

  template <typename Number>
  Number number(size_t at) const {
    if (at + sizeof(Number) > list_.size()) fail(EPROTO, "the device list is cut short");
    Number value;
    std::memcpy(&value, list_.data() + at, sizeof value);
    return value;
  }

  std::string_view text(size_t at) const {
    const size_t end = list_.find('\0', at);
    if (end == std::string_view::npos) fail(EPROTO, "the device list is cut short");
    return list_.substr(at, end - at);
  }

 private:
  std::string_view list_;
};

std::string flatten(std::string_view list, uint32_t driverMinor) {
  const ListReader reader(list);
  std::string fields;
  if (list.size() < sizeof(uint64_t) || reader.number<uint64_t>(0) == 0) return fields;
  fields.reserve(list.size());
  for (size_t entry = 0, next = 1; next != 0; entry += next) {
    const auto device = reader.number<uint64_t>(entry + offsetof(dm_name_list, dev));
    next = reader.number<uint32_t>(entry + offsetof(dm_name_list, next));
    const size_t nameAt = entry + offsetof(dm_name_list, name);
    const auto name = reader.text(nameAt);
    const size_t eventsAt = (nameAt + name.size() + 1 + 7) & ~size_t{7};
    const auto events = driverMinor >= kMinorWithEvents ? reader.number<uint32_t>(eventsAt) : 0;
    const std::string number = std::to_string(major(device)) + ':' + std::to_string(minor(device));

    fields.append(number).append(1, '\0').append(std::to_string(events)).append(1, '\0').append(name).append(1, '\0');
    if (driverMinor < kMinorWithUuids) {
      fields.append(uuidFromSysfs(number));
    } else if (reader.number<uint32_t>(eventsAt + 4) & kListEntryHasUuid) {
      fields.append(reader.text(eventsAt + 8));
    }
    fields.push_back('\0');
  }
  return fields;
}

void discardLog(int, const char*, int, int, const char*, ...) {}

}  // namespace

FileDescriptor openControl() {
  // Check first, because opening the node would load the driver, and libdevmapper never retries after a failure.
  if (!driverIsLoaded()) fail(ENODEV, "the kernel has no device-mapper");
  const std::string path = std::string(dm_dir()) + "/" DM_CONTROL_NODE;
  FileDescriptor fd(open(path.c_str(), O_RDWR | O_CLOEXEC));
  if (!fd) {
    const int code = errno;
    fail(code, "cannot open " + path);
  }
  return fd;
}

int control() {
  static std::mutex mutex;
  static FileDescriptor fd;
  const std::lock_guard lock(mutex);
  if (!fd) fd = openControl();
  return fd.get();
}

// Bypasses libdevmapper, whose one buffer size only grows: after it has listed N devices, each of its calls clears and
// copies O(N) bytes, so reading them all would take O(N^2).
std::string listDevices() {
  static std::atomic<size_t> words{2048};
  while (true) {
    std::vector<uint64_t> buffer(words);
    const dm_ioctl& reply = call(DM_LIST_DEVICES, DM_UUID_FLAG, buffer);
    if (reply.flags & DM_BUFFER_FULL_FLAG) {
      words = buffer.size() * 2;
      continue;
    }
    const std::string_view whole(reinterpret_cast<const char*>(buffer.data()), reply.data_size);
    return flatten(whole.substr(std::min<size_t>(reply.data_start, whole.size())), reply.version[1]);
  }
}

// Once the control node is open and the version is checked, read-only tasks share no state but the buffer size.
void prepareLibrary() {
  static std::mutex mutex;
  static bool prepared = false;
  const std::lock_guard lock(mutex);
  if (prepared) return;
  std::vector<uint64_t> buffer(sizeof(dm_ioctl) / sizeof(uint64_t));
  call(DM_VERSION, 0, buffer);
  // libdevmapper would print each failure, and the agent already reports them.
  dm_log_with_errno_init(discardLog);
  // With name mangling on, one device name with an unusual byte makes the library fail the whole call.
  dm_set_name_mangling_mode(DM_STRING_MANGLING_NONE);
  char version[64];
  if (!dm_driver_version(version, sizeof version)) fail(EPROTO, "libdevmapper cannot talk to this kernel");
  prepared = true;
}

}  // namespace dm
