#pragma once

#include <functional>

namespace threads {

// Calls `check` every 50 ms, on a thread of its own, until it returns false. It must neither block nor throw.
// This call wakes no thread, and the watchdog sleeps for as long as it has nothing to check.
void watch(std::function<bool()> check);

}  // namespace threads
