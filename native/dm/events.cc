#include "dm/events.h"

#include <poll.h>

#include <cerrno>

#include "dm/control.h"

namespace dm {

// The kernel notes the present event count in each newly opened control node.
EventWatch::EventWatch() : control_(openControl()) {}

void EventWatch::wait() const {
  pollfd watched{control_.get(), POLLIN, 0};
  while (poll(&watched, 1, -1) < 0 && errno == EINTR) {
  }
}

}  // namespace dm
