#pragma once

#include <string>

#include "file_descriptor.h"

namespace dm {

// Throws std::system_error: ENODEV where the kernel has no device-mapper, EACCES without root.
FileDescriptor openControl();

// The control node that all threads share. Throws as openControl() does.
int control();

// Four fields for each device, each ended by NUL: "MAJOR:MINOR", the event count, the name and the uuid.
// Throws as openControl() does.
std::string listDevices();

// Makes libdevmapper safe to call from any thread. Throws as openControl() does.
void prepareLibrary();

}  // namespace dm
