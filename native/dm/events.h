#pragma once

#include <cstdint>

#include "file_descriptor.h"

namespace dm {

// Notices any device being loaded, renamed or removed, or raising an event, from the moment that it is made.
class EventWatch {
 public:
  // Throws as openControl() does.
  EventWatch();

  void wait() const;
  bool hasFired() const;

 private:
  FileDescriptor control_;
};

// A number that differs from the last one if there has been an event since. For one thread only.
uint32_t eventEpoch();

}  // namespace dm
