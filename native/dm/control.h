#pragma once

#include <string>

#include "file_descriptor.h"

namespace dm {

// Throws std::system_error: ENODEV where the kernel has no device-mapper, EACCES without root.
FileDescriptor openControl();

// Four fields for each device, each ended by NUL: "MAJOR:MINOR", the event count, the name and the uuid.
// Throws as openControl() does.
std::string listDevices();

// libdevmapper would print its complaints, and we report each failure ourselves.
void silenceLibrary();

// Makes libdevmapper safe to call from any thread. Throws as openControl() does.
void prepareLibrary();

}  // namespace dm
