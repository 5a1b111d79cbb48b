#pragma once

#include <functional>

namespace threads {

// Runs `work` at once, on an idle thread or a new one. libuv's pool will not do: it is fixed in size, so a few calls
// that hang in the kernel would stop every file operation, and Node waits for its threads at exit.
void start(std::function<void()> work);

}  // namespace threads
