#pragma once

#include <chrono>
#include <string>

namespace pmapi {

// Ends the process with this output and status, even while libpcp blocks its main thread. Replaces an earlier call.
void exitAfter(std::chrono::milliseconds delay, std::string output, int status);

void cancelExit();

}  // namespace pmapi
