#pragma once

#include <string>

namespace dm {

// Four fields for each device, each ended by NUL: "MAJOR:MINOR", the event count, the name and the uuid.
// Throws std::system_error: ENODEV where the kernel has no device-mapper, EACCES without root.
std::string listDevices();

// Makes libdevmapper safe to call from any thread. Throws as listDevices() does.
void prepareLibrary();

}  // namespace dm
