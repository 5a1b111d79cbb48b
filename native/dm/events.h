#pragma once

#include "file_descriptor.h"

namespace dm {

// Notices any device being loaded, renamed or removed, or raising an event, from the moment that it is made.
class EventWatch {
 public:
  // Throws as openControl() does.
  EventWatch();

  void wait() const;

 private:
  FileDescriptor control_;
};

}  // namespace dm
