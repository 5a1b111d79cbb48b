#pragma once

#include <cstdint>

#include "file_descriptor.h"

namespace dm {

// Detects any table load, rename, removal or device event after its construction.
class EventWatch {
 public:
  // Throws as openControl() does.
  EventWatch();

  void wait() const;
  bool hasFired() const;

 private:
  FileDescriptor control_;
};

// Call from any thread on ENXIO, because a deferred removal raises no event.
void noteDeviceGone();

// Returns a number that changes after each device event.
uint32_t eventEpoch();

}  // namespace dm
