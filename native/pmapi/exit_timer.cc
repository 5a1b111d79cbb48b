#include "pmapi/exit_timer.h"

#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string_view>
#include <thread>

namespace pmapi {
namespace {

using Clock = std::chrono::steady_clock;

struct Timer {
  std::mutex mutex;
  std::condition_variable changed;
  std::optional<Clock::time_point> due;
  std::string output;
  int status = 0;
};

void writeAll(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(STDOUT_FILENO, text.data(), text.size());
    if (written < 0 && errno != EINTR) return;
    if (written > 0) text.remove_prefix(written);
  }
}

[[noreturn]] void watch(Timer* timer) {
  std::unique_lock lock(timer->mutex);
  while (!timer->due || Clock::now() < *timer->due) {
    if (timer->due) {
      timer->changed.wait_until(lock, Clock::time_point(*timer->due));
    } else {
      timer->changed.wait(lock);
    }
  }
  // The lock stays held, so the main thread cannot cancel and print a second answer.
  writeAll(timer->output);
  _exit(timer->status);
}

// Never destroyed, because its thread runs until the process ends.
Timer& theTimer() {
  static Timer* const timer = [] {
    auto* made = new Timer;
    std::thread(watch, made).detach();
    return made;
  }();
  return *timer;
}

}  // namespace

void exitAfter(std::chrono::milliseconds delay, std::string output, int status) {
  Timer& timer = theTimer();
  const std::lock_guard lock(timer.mutex);
  timer.due = Clock::now() + delay;
  timer.output = std::move(output);
  timer.status = status;
  timer.changed.notify_one();
}

void cancelExit() {
  Timer& timer = theTimer();
  const std::lock_guard lock(timer.mutex);
  timer.due.reset();
}

}  // namespace pmapi
