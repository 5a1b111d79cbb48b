#pragma once

#include <libdevmapper.h>

#include <string>
#include <string_view>

namespace dm {

// A first line "ro" or "rw", then "LENGTH TYPE PARAMETERS" for each target of a type that we know to hold no secret.
// A crypt target is there too, with its key replaced. Parameters that may hold a key are wiped in the task.
std::string describeTargets(dm_task* task, bool isTable);

// A crypt table with "keyring:BYTES" or "dm-crypt:BYTES" for its key. Empty if it has not the expected form.
std::string withoutKey(std::string_view cryptTable);

}  // namespace dm
