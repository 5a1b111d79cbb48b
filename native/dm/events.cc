#include "dm/events.h"

#include <poll.h>

#include <cerrno>
#include <optional>

#include "dm/control.h"

namespace dm {

// The kernel notes the present event count in each newly opened control node.
EventWatch::EventWatch() : control_(openControl()) {}

void EventWatch::wait() const {
  pollfd watched{control_.get(), POLLIN, 0};
  while (poll(&watched, 1, -1) < 0 && errno == EINTR) {
  }
}

// A kernel too old to be polled always says yes, which is the safe answer.
bool EventWatch::hasFired() const {
  pollfd watched{control_.get(), POLLIN, 0};
  return poll(&watched, 1, 0) != 0;
}

uint32_t eventEpoch() {
  static std::optional<EventWatch> watch;
  static uint32_t epoch = 0;
  if (!watch || watch->hasFired()) {
    epoch++;
    watch.emplace();
  }
  return epoch;
}

}  // namespace dm
