#include "dm/task.h"

#include <cerrno>

#include "dm/events.h"

namespace dm {

Task::Task(int type) : task_(dm_task_create(type), dm_task_destroy) {
  if (!task_) return;
  dm_task_no_open_count(get());
  // Without no-flush, asking a thin pool or a cache for its status commits its metadata.
  dm_task_no_flush(get());
}

int Task::run(const DeviceAddress& device) {
  if (!task_) return ENOMEM;
  dm_task_set_major_minor(get(), static_cast<int>(device.major), static_cast<int>(device.minor), 0);
  if (!dm_task_run(get())) {
    const int code = dm_task_get_errno(get());
    if (code == ENXIO) noteDeviceGone();
    return code != 0 ? code : EIO;
  }
  return device.name == dm_task_get_name(get()) ? 0 : ENXIO;
}

int Task::send(const DeviceAddress& device, const char* message) {
  if (!task_ || !dm_task_set_message(get(), message)) return ENOMEM;
  return run(device);
}

std::string_view Task::reply() const {
  const char* text = dm_task_get_message_response(get());
  return text != nullptr ? text : "";
}

}  // namespace dm
