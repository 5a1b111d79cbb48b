#include "dm/events.h"

#include <poll.h>

#include <atomic>
#include <cerrno>
#include <mutex>
#include <optional>

#include "dm/control.h"

namespace dm {
namespace {

std::atomic<bool> isDeviceGone{false};

}  // namespace

// The kernel notes the present event count in each newly opened control node.
EventWatch::EventWatch() : control_(openControl()) {}

void EventWatch::wait() const {
  pollfd watched{control_.get(), POLLIN, 0};
  while (poll(&watched, 1, -1) < 0 && errno == EINTR) {
  }
}

// A kernel that cannot poll the control node always reports an event, which only costs an extra listing.
bool EventWatch::hasFired() const {
  pollfd watched{control_.get(), POLLIN, 0};
  return poll(&watched, 1, 0) != 0;
}

void noteDeviceGone() { isDeviceGone = true; }

uint32_t eventEpoch() {
  static std::mutex mutex;
  // Never destroyed, because another thread may still ask when the process exits.
  static auto& watch = *new std::optional<EventWatch>;
  static uint32_t epoch = 0;
  const std::lock_guard lock(mutex);
  if (isDeviceGone.exchange(false) || !watch || watch->hasFired()) {
    epoch++;
    watch.emplace();
  }
  return epoch;
}

}  // namespace dm
