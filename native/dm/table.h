#pragma once

#include <libdevmapper.h>

#include <string>
#include <string_view>
#include <vector>

namespace dm {

// Returns a line "ro" or "rw", with " inactive" if a second table is loaded, then "LENGTH TYPE PARAMETERS" for each
// target. A table may hold a key, so only `keylessTypes` keep their parameters, and crypt with its key replaced. All
// other parameters are wiped in the task.
std::string describeTable(dm_task* task, const std::vector<std::string>& keylessTypes);

// A crypt table with "keyring:BYTES" or "dm-crypt:BYTES" for its key. Empty if the table is malformed.
std::string withoutKey(std::string_view cryptTable);

}  // namespace dm
